/** C text with its comments and strings turned to spaces, so that every offset and line is kept. */
export function blankComments(text: string): string {
  return text.replace(/\/\*[^]*?\*\/|\/\/.*|"(?:\\.|[^"\\\n])*"/g, (skipped) =>
    skipped.replace(/./g, ' '),
  );
}
