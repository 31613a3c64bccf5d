// The `litmus` check: whether a litmus test can end in the state that it asks about.

import { noChange } from '../../source/model';
import { runCheck } from '../scenario/run';
import { textOf } from '../../review/input';
import { ChangeContext } from '../context';
import type { Result } from '../../model/report';
import { weaken } from '../ordering/weaken';
import { InputError, type Host, type Request } from '../request';
import { Side, type Compiler } from '../side';
import { parseLitmus } from './parse';
import { REACHED, translate } from './translate';

/** By its name, or by its first line when it comes from standard input. */
export function isLitmus(request: Request): boolean {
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

export async function checkLitmus(
  request: Request,
  host: Host,
  compiler: Compiler,
): Promise<Result> {
  const text = textOf(request);
  const { name, clauseLine } = parseLitmus(text);
  const weaker = request.barrier === undefined ? undefined : weaken(text, request.barrier);
  if (request.barrier !== undefined && !weaker)
    throw new InputError(`There is no barrier or ordered access on line ${request.barrier}.`);
  const change = noChange(name);
  const { result } = await runCheck(new ChangeContext(change, request, host, compiler), {
    name: 'litmus',
    subject: name,
    after: sideOf(weaker?.text ?? text, request, compiler),
    before: weaker && sideOf(text, request, compiler),
    named: true,
  });
  const fault = result.findings.find(({ property }) => property !== REACHED);
  result.findings = result.findings.filter(({ property }) => property === REACHED);
  result.properties = [REACHED];
  result.bounds['data races'] = 'not looked for: a plain access runs as a marked one does';
  for (const finding of result.findings)
    finding.place = { file: request.name, line: clauseLine, inputLine: clauseLine };
  if (fault && result.findings.length === 0)
    return { ...result, verdict: 'inconclusive', reason: `the test is faulty: ${fault.message}` };
  if (result.reason?.startsWith('no run of'))
    result.reason = 'every execution deadlocks or is filtered out';
  return result;
}
