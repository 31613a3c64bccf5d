// Markdown in which a stranger's text stays text.

export function text(value: string): string {
  return value.replace(/\s+/g, ' ').replace(/[!-/:-@[-`{-~]/g, '\\$&');
}

function fenceFor(value: string, least: number): string {
  const longest = (value.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  return '`'.repeat(Math.max(least, longest + 1));
}

export function code(value: string): string {
  const fence = fenceFor(value, 1);
  return `${fence} ${value.replace(/\s+/g, ' ').trim() || '…'} ${fence}`;
}

/** Text in which backticks mark C. */
export function prose(value: string): string {
  return value
    .split(/`([^`]+)`/)
    .map((piece, at) => (at % 2 ? code(piece) : text(piece)))
    .join('');
}

export function block(value: string, language = 'c'): string {
  const fence = fenceFor(value, 3);
  return `${fence}${language}\n${value.trimEnd()}\n${fence}`;
}

/** The cells are Markdown already. A bar would end its cell even inside code. */
export function table([head = [], ...rows]: string[][]): string {
  const line = (cells: string[]): string =>
    `| ${cells.map((cell) => cell.replace(/\\*\|/g, '\\|')).join(' | ')} |`;
  // A hover's table has no padding of its own.
  return [head.map((cell) => `${cell}&emsp;`), head.map(() => ':--'), ...rows].map(line).join('\n');
}

/** A notification is plain text except for `[label](target)`, which may run a command. */
export function withoutLinks(message: string): string {
  return message.replaceAll('](', '] (');
}
