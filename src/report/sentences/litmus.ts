// Why a litmus test is inconclusive, in words.

import type { LitmusDoubt } from '../../model/litmus';

const ALLOWED = "the kernel's memory model allows the state";

export function litmusText(it: LitmusDoubt): string {
  switch (it.kind) {
    case 'load-buffering':
      return `${ALLOWED}, but only by load buffering, which no trace can show: the load on line ${it.line} would have to run after a store that follows it`;
    case 'allowed-not-shown':
      return `${ALLOWED}, but by a reordering that no trace can show`;
    case 'allowed-not-found':
      return `${ALLOWED}, but the search for a trace did not finish`;
    case 'data-race':
      return `lines ${it.lines.join(' and ')} have a data race on ${it.location}, so the kernel's memory model promises nothing`;
    case 'faulty':
      return `the test is faulty: line ${it.line} can make a bad access, a bad unlock or an undefined operation`;
    case 'no-execution':
      return 'every execution deadlocks or is filtered out';
    case 'unknown-primitive':
      return `Patchsim has no model of ${it.name}()`;
    case 'outside-model':
      return `line ${it.line} does something that the kernel's memory model does not cover`;
    case 'not-compiled':
      return `line ${it.line} cannot be run: ${it.message}`;
    case 'unbounded-loop':
      return `the loop at line ${it.line} can run too long for all its executions to be tried`;
    case 'too-many-executions':
      return 'the test has too many executions to try them all';
    case 'models-disagree':
      return "a run reached a state that the kernel's memory model forbids, which is a fault in Patchsim";
  }
}
