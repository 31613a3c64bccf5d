// Writes a loop finding as one C file, so that gcc can judge it without Patchsim.
//
// The file holds the source text of all that the run can reach, the scenario included, and the
// run's choices. Nothing in it comes from the engine's IR.

import { attempt } from '../../c/tokens';
import { placeOf } from '../../engine/places';
import type { Tree } from '../../source/model';
import type { Fault } from '../../model/evidence';
import type { Side } from '../../checks/side';
import { subjectText } from '../sentences';
import { assumptionTexts } from '../sentences/assumptions';
import { Gathering } from './gather';
import { needsEngine } from './limits';
import { inOwnScope, sharedDefines, type Piece } from './macros';
import { commentText } from './print';

const RUNTIME = 'kernel/reproducer.c';
const NO_RECOVER = '-fno-sanitize-recover=all';

/** What makes a fault visible that the machine lets pass. */
const TOOLS: Record<string, { flags?: string; runner?: string; hint?: string }> = {
  'oversized-shift': { flags: `-fsanitize=shift-exponent ${NO_RECOVER}` },
  'bit-scan-of-zero': { flags: `-fsanitize=builtin ${NO_RECOVER}` },
  'division-by-zero': { flags: `-fsanitize=integer-divide-by-zero ${NO_RECOVER}` },
  'uninitialised-read': { flags: '-g', runner: 'valgrind -q --error-exitcode=1' },
  'bad-access': { hint: 'To see an access outside a local or a static, add -fsanitize=address.' },
};

function heading(fault: Fault, subject: string, bits: number): string {
  const { property, message, side, otherSide, inputs, assumptions } = fault;
  const { flags, runner, hint } = TOOLS[property] ?? {};
  const words = [
    'gcc -funsigned-char',
    bits === 32 && '-m32',
    flags,
    'repro.c &&',
    runner,
    './a.out',
  ];
  const lines = [
    `${property} in ${subjectText(subject)}${otherSide === 'absent' ? '' : `, ${side === 'old' ? 'before' : 'after'} the change`}`,
    message,
    '',
    ...Object.entries(inputs).map(([name, value]) => `  ${name} = ${JSON.stringify(value)}`),
    '',
    'Save this as repro.c. It exits with status 1 on the fault, and 0 without it:',
    '',
    `  ${words.filter(Boolean).join(' ')}`,
    '',
    ...(hint ? [hint] : []),
    ...assumptionTexts(assumptions).map((assumption) => `Assumed: ${assumption}`),
    'The code under review is at the end. Written by Patchsim.',
  ];
  return ['/*', ...lines.map((line) => ` * ${commentText(line)}`.trimEnd()), ' */'].join('\n');
}

function section(title: string, parts: string[], between = '\n\n'): string[] {
  return parts.length > 0 ? [`/* ---- ${title} ---- */`, parts.join(between)] : [];
}

function write(side: Side, fault: Fault, subject: string, runtime: string): string | undefined {
  const { unit, program } = side;
  const entries = ['sim_setup', 'sim_main'].flatMap((name) => program.entries.get(name) ?? []);
  const { types, variables, functions, tags, outside, intrinsics } = new Gathering(unit, entries);
  const provided = new Set(runtime.match(/\w+/g));
  const unseenSwitch = functions.some(({ text }) => text.includes('switch (__sim_unseen)'));
  if (unseenSwitch || [...intrinsics].some((name) => !provided.has(name))) return undefined;

  const shared = sharedDefines([...functions, ...types, ...variables]);
  const print = (piece: Piece): string => inOwnScope(piece, shared);
  const bodies = (layers: RegExp): string[] =>
    functions
      .filter(({ definition }) => layers.test(definition.layer))
      .map((piece) => {
        const { file, line } = placeOf({
          file: piece.definition.file,
          line: piece.definition.item.line,
        });
        return `/* ${commentText(file)}:${line} */\n${print(piece)}`;
      });
  const prototypes = functions.map(({ prototype }) => print(prototype));
  const calls = entries.map(({ name }) => `\t${name}();\n`).join('');
  return `${[
    heading(fault, subject, program.bits),
    "/* The scenario's choices on the failing run, in order. */",
    `static const unsigned int __choices[] = { ${fault.choices.picks.join(', ') || 0} };\n` +
      `#define __OVERRUN ${Number(!fault.isBelowObject)}`,
    runtime.trim(),
    ...section('Macros', [...shared.values()], '\n'),
    ...section(
      'Types',
      [[...tags].map((tag) => `${tag};`).join('\n'), ...types.map(print)].filter(Boolean),
    ),
    ...section('Prototypes', prototypes, '\n'),
    ...section(
      'Functions that are not run',
      outside.text(functions.map(({ text }) => text).join()),
      '\n',
    ),
    ...section('Variables', variables.map(print), '\n'),
    ...section("Patchsim's models of kernel helpers", bodies(/primitive|stand-in|override/)),
    ...section('The scenario', [
      ...bodies(/scenario/),
      `int main(void)\n{\n${calls}\t__end(0, "", "No fault.");\n}`,
    ]),
    ...section('From the tree', bodies(/tree/)),
    ...section('Under review', bodies(/review/)),
  ].join('\n\n')}\n`;
}

/** Undefined where the run needs something that only the engine can do, such as threads. */
export function reproducer(
  side: Side,
  fault: Fault,
  subject: string,
  shipped: Tree,
): string | undefined {
  const runtime = shipped.read(RUNTIME);
  if (runtime === undefined || side.executable.threaded) return undefined;
  if (needsEngine(fault)) return undefined;
  return attempt(() => write(side, fault, subject, runtime));
}
