// The GNU and C11 forms that take types or odd syntax as arguments.

import { message } from '../calls/messages';
import { integer, NOTHING, type Context, type Result } from '../emit/context';
import { lower } from '../emit/evaluate';
import { parseExpression } from '../parse/syntax';
import { CompileError, limitError, split, type Token } from '../tokens';
import { compatible, sizeOf } from '../types';
import { decayed, typeOfTokens } from '../typing/specifiers';

export function form(context: Context, token: Token): Result {
  const { target } = context;
  const inner = token.inner ?? [];
  const [first = [], ...rest] = split(inner, ',');
  if (token.text === 'sizeof') return integer(sizeOf(typeOfTokens(context, inner)), target.ulong);
  if (/alignof/i.test(token.text))
    return integer(target.alignOf(typeOfTokens(context, inner)), target.ulong);
  if (token.text === '__builtin_types_compatible_p')
    return integer(compatible(typeOfTokens(context, first), typeOfTokens(context, rest[0] ?? [])));
  if (token.text === '_Generic') return generic(context, token, first, rest);
  if (token.text === '__sim_message')
    return message(
      context,
      [first, ...rest].map((arg) => context.simplify(arg)),
    );
  if (token.text === '_Static_assert') return NOTHING;
  // An empty asm only restrains the compiler, which reorders nothing here.
  if (token.text.includes('asm') && inner[0]?.text === '""') return NOTHING;
  if (token.text.includes('for_each'))
    throw new CompileError(`the loop macro ${token.text} has no definition in reach`, token);
  const what = token.text.includes('asm') ? 'inline assembly' : token.text;
  throw limitError(`${what} is not supported`, token);
}

function generic(context: Context, token: Token, subject: Token[], arms: Token[][]): Result {
  const type = decayed(context, typeOfTokens(context, subject));
  const choices = arms.map((arm) => {
    const name = split(arm, ':')[0] ?? [];
    return { name, value: arm.slice(name.length + 1), isDefault: name[0]?.text === 'default' };
  });
  const chosen =
    choices.find((arm) => !arm.isDefault && compatible(type, typeOfTokens(context, arm.name))) ??
    choices.find((arm) => arm.isDefault);
  if (!chosen) throw new CompileError('no arm of this _Generic fits', token);
  return lower(context, parseExpression(context.simplify(chosen.value)));
}
