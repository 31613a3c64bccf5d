// What a hover says about a name: its comment, its definition, and what a use of it expands to.

import { rawTokens } from '../c/preprocess';
import { loadParser } from '../c/parse/syntax';
import { attempt, closing, spell, split, tokenize, type Token } from '../c/tokens';
import { placeOf } from '../engine/places';
import { ALIASES } from '../kernel/primitives';
import type { Definition } from '../source/index/library';
import { noChange } from '../source/model';
import type { Item } from '../source/index/scan';
import { outlineOf } from '../source/index/symbols';
import { readChanges } from './input';
import { ChangeContext } from '../checks/change/context';
import type { Explanation, Host, Request } from '../checks/request';
import { Compiler } from '../checks/side';

const MAX_TEXT = 1200;
const isCallable = ({ kind }: Item): boolean => kind === 'macro' || kind === 'function';

const cut = (text: string): string =>
  text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)} …` : text;

/** The comment above a definition, or above the run of definitions that it belongs to. */
function commentOf({ file, item, layer }: Definition): string | undefined {
  const above = file.text.slice(0, item.start);
  const end = above.lastIndexOf('*/');
  const between = above.slice(end + 2);
  if (end < 0 || (layer === 'primitive' ? /\n\s*\n/.test(between) : between.trim() !== ''))
    return undefined;
  const lines = above.slice(above.lastIndexOf('/*', end) + 2, end).split('\n');
  return cut(
    lines
      .map((line) => line.replace(/^[\s*]+/, '').trimEnd())
      .join(layer === 'primitive' ? ' ' : '\n')
      .trim(),
  );
}

function definitionText({ file, item }: Definition): string {
  const end = item.kind === 'function' ? file.text.indexOf('{', item.start) : item.end;
  return cut(file.text.slice(item.start, end).trim());
}

/** Of `__builtin_choose_expr(__builtin_constant_p(…), a, b)`, a reader needs only `b`. */
function withoutConstantCases(tokens: Token[]): Token[] {
  const start = tokens.findLastIndex(
    ({ text }, at) =>
      text === '__builtin_choose_expr' && tokens[at + 2]?.text === '__builtin_constant_p',
  );
  if (start < 0) return tokens;
  const end = closing(tokens, start + 1);
  const general = split(tokens.slice(start + 2, end), ',').at(-1) ?? [];
  return withoutConstantCases(tokens.toSpliced(start, end + 1 - start, ...general));
}

export async function explain(
  request: Request,
  use: { name: string; line: number; text: string },
  host: Host,
): Promise<Explanation | undefined> {
  await loadParser((name) => host.wasm(name));
  const { name } = use;
  const { changes } = await readChanges(
    { ...request, line: undefined, alternative: undefined },
    host,
  );
  const covering = changes.find(({ copies }) =>
    copies.some(({ first, last }) => use.line >= first && use.line <= last),
  );
  const change = covering ?? changes[0] ?? noChange('');
  const { preprocessor } = new ChangeContext(change, request, host, new Compiler(host)).side(
    change.after,
    [],
  ).unit;
  const find = (wanted: string): Definition | undefined => {
    const [found] = preprocessor.find(wanted, undefined, isCallable, use.text.includes('('));
    return found;
  };
  // Prose names a primitive's struct without the keyword.
  const [record] = preprocessor.find(`struct ${name}`, undefined, () => true);
  const found = find(name) ?? (record?.layer === 'primitive' ? record : undefined);
  if (!found) return undefined;
  let described: Definition | undefined = found;
  while (described?.file.path === ALIASES) described = find(rawTokens(described)[6]?.text ?? '');
  const [, summary, example] =
    /^([^]*?)(?:\s*Example: (\S+))?$/.exec((described && commentOf(described)) ?? '') ?? [];

  const file = change.after.files[0] ?? found.file;
  const item = {
    ...(outlineOf(file).items[0] ?? found.item),
    start: file.text.length,
    end: file.text.length + 1,
  };
  const tokens =
    found.item.kind === 'macro'
      ? attempt(() =>
          preprocessor.expand(tokenize(use.text, { file, line: 1 }), {
            file,
            item,
            layer: 'review',
          }),
        )
      : undefined;
  const expansion = tokens && spell(withoutConstantCases(tokens));
  if (found.layer === 'primitive') {
    // The model's own macros would tell a reader nothing about the kernel.
    const isPlain = (text: string | undefined): boolean =>
      text !== undefined && !/__sim_|__rt_|__ordered_|sim_|__builtin_choose/.test(text);
    const head = /^#define \w+(\([^)]*\))?/.exec(definitionText(found))?.[0];
    return {
      name,
      summary: summary || undefined,
      example,
      definition: found !== record && isPlain(definitionText(found)) ? definitionText(found) : head,
      expansion: isPlain(expansion) ? expansion : undefined,
    };
  }
  const place = placeOf({ file: found.file, line: found.item.line });
  return {
    name,
    summary: summary || undefined,
    definition: definitionText(found),
    expansion: expansion && cut(expansion),
    file: place.file,
    line: place.line,
  };
}
