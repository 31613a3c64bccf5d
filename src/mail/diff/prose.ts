// Tells a line of English from a line of C.

const C_WORD =
  /^(?:struct|union|enum|unsigned|signed|int|long|short|char|void|bool|const|volatile|static|inline|extern|typedef|register|else|return|goto|case|sizeof|[us]\d+|\w*_\w*)$/;

/** `[snip]`, `...` and the like: the writer left something out. */
export function isElision(text: string): boolean {
  return /^[[<({]{0,2} ?(?:\.[. ]{1,8}|…|-*snip\w*-*|cut|trimmed) ?[\]>)}]{0,2}$/i.test(
    text.trim(),
  );
}

/** For a line outside comments. C never has three plain words in a row, nor ends in a full stop. */
export function isProse(text: string): boolean {
  const code = text
    .slice(0, 400)
    .replace(/"(?:\\.|[^"\\])*(?:"|$)|'(?:\\.|[^'\\])'|\/\*.*?(?:\*\/|$)|\/\/.*/g, '0')
    .trim();
  if (/^[#*]/.test(code)) return false;
  if (/`|[a-z]'[a-z]|[a-z)][.!]$|[a-z]\?$|[a-z][.?] [A-Z]/.test(code)) return true;
  let run = 0;
  for (const word of code.split(/\s+/)) {
    run = /^[A-Za-z][a-z]*[,:]?$/.test(word) && !C_WORD.test(word) ? run + 1 : 0;
    if (run >= 3) return true;
    if (word.endsWith(',')) run = 0;
  }
  return false;
}

/** Whether a block comment is open after `text`, given whether one was before it. */
export function endsInComment(text: string, open: boolean): boolean {
  const [start, end] = [text.lastIndexOf('/*'), text.lastIndexOf('*/')];
  return start === end ? open : start > end;
}
