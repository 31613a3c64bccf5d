// Messages and tracepoints: their arguments are evaluated, and nothing else happens.

import { integer, type Context, type Value } from '../emit/context';
import { compiles, valueOf } from '../emit/evaluate';
import { parseExpression } from '../parse/syntax';
import { attempt, spell, type Token } from '../tokens';

/** A format, which may be pieced together with macros that are not in view. */
function isText(tokens: readonly Token[]): boolean {
  return (
    tokens.some(({ kind }) => kind === 'string') &&
    tokens.every(({ kind }) => kind === 'string' || kind === 'name')
  );
}

/** An argument that cannot be compiled does not stop the run. The report says that it was left out. */
export function message(context: Context, args: (readonly Token[])[]): Value {
  for (const tokens of args) {
    const [at] = tokens;
    if (!at || isText(tokens)) continue;
    const node = attempt(() => parseExpression([...tokens]));
    if (node && compiles(context, node)) valueOf(context, node);
    else
      context.assume(at, { kind: 'unread-argument', name: context.func.name, text: spell(tokens) });
  }
  return integer(0);
}
