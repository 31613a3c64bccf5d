// Plain text: making a stranger's text safe for a terminal, and fitting it into columns.

/** Control characters, and the marks that reorder or break a line. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** `text` with its control characters spelled out, but for those in `keep`. */
export function printable(text: string, keep = ''): string {
  return text.replace(UNSAFE, (found) =>
    keep.includes(found) ? found : /[\t\n]/.test(found) ? ' ' : escaped(found),
  );
}

/** A copy of plain data in which every string, keys included, is one printable line.
 * The `text` of a listing keeps its tabs, which tell how it is indented. */
export function printableData<T>(data: T): T {
  if (typeof data === 'string') return printable(data) as T;
  if (Array.isArray(data)) return data.map(printableData) as T;
  if (typeof data !== 'object' || data === null) return data;
  const entries = Object.entries(data).map(([key, value]) => [
    printable(key),
    key === 'text' && typeof value === 'string' ? printable(value, '\t') : printableData(value),
  ]);
  return Object.fromEntries(entries) as T;
}

/** JSON that parses to `data` exactly, and is safe to print. */
export function printableJson(data: unknown, indent = 2): string {
  return `${printable(JSON.stringify(data, null, indent), '\n')}\n`;
}

/** At a space if that fills half the line, else after a bracket, and last of all inside a word. */
function breakAt(text: string, room: number): number {
  if (text.length <= room) return text.length;
  const space = text.lastIndexOf(' ', room);
  const bracket = Math.max(text.lastIndexOf('(', room - 1), text.lastIndexOf('[', room - 1)) + 1;
  const end = space >= room / 2 || bracket <= space + 3 ? space : bracket;
  return end > 0 ? end : room;
}

/** `lead` opens the first line, and `hang` the others. */
export function wrap(
  text: string,
  width: number,
  lead = '',
  hang = ' '.repeat(lead.length),
): string[] {
  const lines: string[] = [];
  let rest = text.trim();
  do {
    const prefix = lines.length === 0 ? lead : hang;
    const room = Math.max(width - prefix.length, 8);
    const end = breakAt(rest, room);
    lines.push((prefix + rest.slice(0, end)).trimEnd());
    rest = rest.slice(end).trimStart();
  } while (rest !== '');
  return lines;
}

export function indent(lines: string[], columns = 2): string[] {
  return lines.map((line) => line && ' '.repeat(columns) + line);
}

/** Blocks of lines, with an empty line between those that are not empty. */
export function paragraphs(...blocks: string[][]): string[] {
  return blocks.flatMap((block) => (block.length > 0 ? ['', ...block] : [])).slice(1);
}

export function bullets(heading: string, items: string[], width: number): string[] {
  return items.length > 0 ? [heading, ...items.flatMap((item) => wrap(item, width, '  - '))] : [];
}

/** Labels beside their values. A row with no value is left out. */
export function table(rows: [string, string | undefined][], width: number): string[] {
  const shown = rows.filter((row): row is [string, string] => Boolean(row[1]));
  const column = Math.max(...shown.map(([label]) => label.length)) + 2;
  return shown.flatMap(([label, value]) => wrap(value, width, label.padEnd(column)));
}
