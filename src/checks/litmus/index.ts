// The `litmus` check: whether a litmus test can end in the state that it asks about.
//
// The axioms of the kernel's memory model say whether it can. The search over schedules gives the trace.

import type { Evidence } from '../../model/evidence';
import type { LitmusAnswer } from '../../model/litmus';
import { noChange } from '../../source/model';
import { ChangeContext } from '../change/context';
import { STAGE, type Check, type Log } from '../check';
import { millisecondsFor, noEvidence, timed } from '../evidence';
import { weaken } from '../ordering/weaken';
import { InputError, textOf, type Request } from '../request';
import { runTrial } from '../scenario/run';
import { LitmusProgram } from './compile';
import { combine } from './evidence';
import { parseLitmus } from './parse';

/** A test that holds is searched too, for a run to step through, if it has no more processes than this. */
const FEW_PROCESSES = 4;

/** By its name, or by its first line when it comes from standard input. */
function isLitmus(request: Request): boolean {
  if (request.name.endsWith('.litmus')) return true;
  const text = /\.[ch]$/.test(request.name) ? '' : textOf(request);
  return /^C[ \t]+\S+[ \t]*\r?\n/.test(text) && /^\s*P0\s*\(/m.test(text);
}

function isWorthSearching({ test }: LitmusProgram, answer: LitmusAnswer | undefined): boolean {
  if (answer?.kind === 'forbidden') return test.processes.length <= FEW_PROCESSES;
  return !['load-buffering', 'no-execution', 'unknown-primitive'].includes(answer?.kind ?? '');
}

async function runTest(context: ChangeContext, log: Log): Promise<Evidence> {
  const { change, request, host, compiler } = context;
  const began = performance.now();
  const text = textOf(request);
  const weaker = request.barrier === undefined ? undefined : weaken(text, request.barrier);
  if (request.barrier !== undefined && !weaker)
    throw new InputError(`There is no barrier or ordered access on line ${request.barrier}.`);
  const after = new LitmusProgram(weaker?.text ?? text, request, compiler);
  const before = weaker && new LitmusProgram(text, request, compiler);
  const { name, clauseLine } = after.test;

  const milliseconds = millisecondsFor(request);
  const [answer, oldAnswer] = [after, before].map((program) =>
    request.memory === 'sc' ? undefined : program?.answer(began + milliseconds / 2),
  );
  const timeout = Math.max(milliseconds / 2, began + milliseconds - performance.now()) / 1000;
  const searched: Evidence = isWorthSearching(after, answer)
    ? await runTrial(new ChangeContext(change, { ...request, timeout }, host, compiler), log, {
        name: 'litmus',
        subject: name,
        config: {},
        after: after.side(),
        before: before?.side(),
        named: true,
        focus: { isAsked: true },
      })
    : {
        ...noEvidence('litmus', name),
        kind: 'schedules',
        bounds: [{ kind: 'word-size', bits: request.bits ?? 64 }],
      };
  const evidence = combine(searched, answer, oldAnswer);
  const place = { file: request.name, line: clauseLine, inputLine: clauseLine };
  const faults = evidence.faults.map((fault) => ({ ...fault, place }));
  return timed({ ...evidence, faults }, began);
}

export const litmusCheck: Check = {
  open: (request) => (isLitmus(request) ? noChange(parseLitmus(textOf(request)).name) : undefined),

  plan(context, log) {
    const run = async (): Promise<void> => log.add(await runTest(context, log));
    return isLitmus(context.request) ? [{ name: 'litmus', stage: STAGE.race, run }] : [];
  },
};
