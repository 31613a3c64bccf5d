// Gives each thread that a scenario's set-up starts a CPU of its own. The set-up builds per-CPU
// data before it starts them, so their number has to be known when it is compiled.

import { LAYOUT, STATUS } from '../engine/layout';
import { Machine, type Executable } from '../engine/machine';

/** The macro of primitives/percpu.h that holds the number of CPUs, and its value there. */
export const CPU_COUNT = '__SIM_CPUS';
const USUAL_CPUS = 4;
/** A thread of a later variant that finds no CPU ends its run as one that cannot be judged. */
const MAX_VARIANTS = 200;
/** The word of the state's header that counts the threads, after the two of its heap. */
const THREAD_COUNT = LAYOUT.DATA / 4 + 2;

/** Undefined if the usual number will do. */
export function cpusNeeded(executable: Executable): number | undefined {
  const { program, threaded } = executable;
  if (!threaded || !program.functions.some(({ name }) => name === '__sim_cpu')) return undefined;
  const machine = new Machine(executable.compiled(false), {});
  let threads = 0;
  try {
    machine.exports.rt_start();
    if (machine.get('status') !== STATUS.RUNNING) return undefined;
    machine.choose([]);
    for (let left = MAX_VARIANTS; left > 0; left--) {
      machine.exports.rt_set_up(program.sites.length + 1);
      threads = Math.max(threads, machine.words[THREAD_COUNT] ?? 0);
      if (!machine.exports.rt_next_choices()) break;
    }
  } catch (error) {
    // The search meets the same overflow of the stack, and reports it.
    if (!(error instanceof RangeError)) throw error;
  }
  return threads > USUAL_CPUS ? threads : undefined;
}
