// The `litmus` check: whether a litmus test can end in the state that it asks about.

import type { Evidence } from '../../model/evidence';
import type { Reason } from '../../model/reasons';
import { noChange } from '../../source/model';
import type { ChangeContext } from '../change/context';
import type { Check, Log } from '../check';
import { weaken } from '../ordering/weaken';
import { InputError, textOf, type Request } from '../request';
import { runTrial } from '../scenario/run';
import { Side, type Compiler } from '../side';
import { parseLitmus } from './parse';
import { REACHED, translate } from './translate';

/** By its name, or by its first line when it comes from standard input. */
function isLitmus(request: Request): boolean {
  if (request.name.endsWith('.litmus')) return true;
  const text = /\.[ch]$/.test(request.name) ? '' : textOf(request);
  return /^C[ \t]+\S+[ \t]*\r?\n/.test(text) && /^\s*P0\s*\(/m.test(text);
}

function sideOf(text: string, request: Request, compiler: Compiler): Side {
  const { processes, scenario } = translate(parseLitmus(text));
  const inputLines = new Map(text.split('\n').map((_, index) => [index + 1, index + 1]));
  return new Side(compiler, {
    revision: { files: [{ path: request.name, text: processes, inputLines }] },
    scenario: [{ path: 'litmus.sim.c', text: scenario }],
    bits: request.bits ?? 64,
    weak: request.memory !== 'sc',
    defines: {},
    reviewed: [],
    texts: [],
  });
}

async function runTest(context: ChangeContext, log: Log): Promise<Evidence> {
  const { request, compiler } = context;
  const text = textOf(request);
  const { name, clauseLine } = parseLitmus(text);
  const weaker = request.barrier === undefined ? undefined : weaken(text, request.barrier);
  if (request.barrier !== undefined && !weaker)
    throw new InputError(`There is no barrier or ordered access on line ${request.barrier}.`);
  const evidence = await runTrial(context, log, {
    name: 'litmus',
    subject: name,
    config: {},
    after: sideOf(weaker?.text ?? text, request, compiler),
    before: weaker && sideOf(text, request, compiler),
    named: true,
  });
  const place = { file: request.name, line: clauseLine, inputLine: clauseLine };
  const faults = evidence.faults.filter(({ property }) => property === REACHED);
  const other = evidence.faults.find(({ property }) => property !== REACHED);
  const doubts = evidence.doubts.map((doubt): Reason =>
    doubt.kind === 'no-run-ended' ? { kind: 'no-execution' } : doubt,
  );
  if (other && faults.length === 0) doubts.unshift({ kind: 'faulty-test', message: other.message });
  return {
    ...evidence,
    properties: [REACHED],
    faults: faults.map((fault) => ({ ...fault, place })),
    doubts,
    bounds: [...evidence.bounds, { kind: 'no-data-races' }],
  };
}

export const litmusCheck: Check = {
  open: (request) => (isLitmus(request) ? noChange(parseLitmus(textOf(request)).name) : undefined),

  async run(context, log) {
    if (isLitmus(context.request)) log.add(await runTest(context, log));
  },
};
