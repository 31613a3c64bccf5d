// A saved archive page, or an HTML mail, as the text that a browser would show.

import { Parser } from 'htmlparser2';
import { InputError } from '../errors';

const HIDDEN = new Set(['script', 'style', 'title', 'select', 'button', 'svg', 'template']);
const BLOCK = /^(?:div|p|pre|li|tr|ul|ol|dl|dt|dd|table|hr|h\d|blockquote|form|section|article)$/;
const PARAGRAPH = /^(?:hr|h\d)$/;
const MAX_ELEMENT_DEPTH = 2000;
const MAX_QUOTE_MARKS = 32;

export function isHtml(text: string): boolean {
  return /^\s*<(?:!doctype html|html|head|body|pre|div|meta|!--|\?xml)/i.test(text.slice(0, 1024));
}

export function htmlToText(html: string): string {
  const lines: string[] = [];
  const open = { all: 0, hidden: 0, pre: 0, quote: 0 };
  let line = '';
  const endLine = (): void => {
    lines.push('> '.repeat(Math.min(open.quote, MAX_QUOTE_MARKS)) + line);
    line = '';
  };
  const tag = (name: string, step: 1 | -1): void => {
    if (BLOCK.test(name) && line !== '') endLine();
    if (PARAGRAPH.test(name) && lines.at(-1)) endLine();
    if (name === 'br' && step === 1) endLine();
    if (HIDDEN.has(name)) open.hidden += step;
    if (name === 'pre') open.pre += step;
    if (name === 'blockquote') open.quote += step;
    open.all += step;
    if (open.all > MAX_ELEMENT_DEPTH)
      throw new InputError(`The page nests its elements more than ${MAX_ELEMENT_DEPTH} deep.`);
  };
  const ontext = (text: string): void => {
    if (open.hidden > 0) return;
    if (open.pre === 0) {
      const flowing = text.replace(/[ \t\n]+/g, ' ');
      line += line === '' ? flowing.replace(/^ /, '') : flowing;
      return;
    }
    text.split('\n').forEach((part, at) => {
      if (at > 0) endLine();
      line += part;
    });
  };
  new Parser({
    onopentagname: (name): void => tag(name, 1),
    onclosetag: (name): void => tag(name, -1),
    ontext,
  }).end(html);
  endLine();
  return lines.join('\n');
}
