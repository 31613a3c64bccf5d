// Restores code that an archive ate as an HTML entity.
//
// Such an archive drops `&` and the name after it: `&p->x` arrives as `>x`, `&big_lock` as `_lock`
// and `f(&a, b)` as `f(, b)`. An intact copy of the line elsewhere in the input settles what stood
// there. Otherwise the candidates are the pointers in scope, and the ones whose type has that
// member, by its definition or by how the input uses it, are the readings that fit.

import { isName, lex, type Token } from '../../mail/lex';
import type { InputDocument } from '../../mail/model';
import { declarations } from '../index/declarations';
import { findMembers } from '../index/members';
import type { Repair, Tree } from '../model';
import { eat, squeeze, type Row } from './rows';
import { scan } from '../index/scan';

/** Entities that need no semicolon: a browser shows `&sector` as `§or`. */
const SHOWN: Record<string, string> = {
  '§': 'sect',
  '¶': 'para',
  '®': 'reg',
  '©': 'copy',
  '¬': 'not',
  '×': 'times',
  '¤': 'curren',
  µ: 'micro',
  '°': 'deg',
  '¢': 'cent',
  '÷': 'divide',
  ð: 'eth',
  '¯': 'macr',
};
const SYMBOLS = Object.keys(SHOWN).join('');
const LOST_ARROW = /(?:[(,=?:!&|{]|\*\)|\breturn|^)\s*>[A-Za-z_]/;
const SUSPECT = new RegExp(`${LOST_ARROW.source}|[(,] ?[,)]|[(,=]\\s*_[a-z]|[${SYMBOLS}]`);
const BEFORE_OPERAND = /^(?:[(,=?:!{]|&&|\|\||[!=]=|return)$/;

export interface Mended {
  repairs: Repair[];
  ambiguous?: string;
}

interface Scope {
  tokens: Token[];
  /** All the text of the file, and where to look for its types. */
  text: string;
  path: string;
  tree: Tree | undefined;
}

export class EntityMender {
  /** Whether the input shows signs of such an archive at all. */
  private readonly damaged: boolean;
  private readonly text: string;
  private intact: Map<string, Set<string>> | undefined;
  private uses: Set<string> | undefined;

  constructor(private readonly doc: InputDocument) {
    this.text = doc.rebuilt ?? doc.text;
    this.damaged = new RegExp(`(?:\\(|[,=] |\\*\\)|return )(?:>[A-Za-z_]|[${SYMBOLS}])`).test(
      this.text,
    );
  }

  /** Mends, in place, the rows that came from the input. */
  mend(rows: Row[], path: string, tree: Tree | undefined): Mended {
    const result: Mended = { repairs: [] };
    const suspect = (row: Row): boolean => row.input !== undefined && SUSPECT.test(row.text);
    if (!this.damaged || !rows.some(suspect)) return result;
    const text = rows.map((row) => row.text).join('\n');
    for (const { line, endLine, start, end } of scan(text).items) {
      const own = rows.slice(line - 1, endLine);
      if (!own.some(suspect)) continue;
      const from = text.lastIndexOf('\n', start) + 1;
      const scope = {
        tokens: lex(text.slice(from, end).replace(/^\s*#/, (hash) => ' '.repeat(hash.length))),
        text,
        path,
        tree,
      };
      // From the right, so that the columns of the tokens still to come stay true.
      for (let at = scope.tokens.length - 1; at > 0; at--) {
        const row = own[scope.tokens[at]?.row ?? -1];
        if (row && suspect(row)) this.mendToken(scope, at, row, result);
      }
    }
    return result;
  }

  private mendToken(scope: Scope, at: number, row: Row, result: Mended): void {
    const { tokens } = scope;
    const [previous = '', word = '', next] = [-1, 0, 1].map((step) => tokens[at + step]?.text);
    const column = tokens[at]?.column ?? 0;
    const operand =
      BEFORE_OPERAND.test(previous) || (previous === ')' && tokens[at - 2]?.text === '*');
    if (!operand && !SHOWN[word]) return;
    const record = (text: string, why: string): void => {
      const message = `\`${row.text.trim()}\` was read as \`${text.trim()}\`: ${why}.`;
      result.repairs.push({ line: row.input ?? 0, kind: 'entity', message });
      row.text = text;
    };
    const put = (text: string, length = 0): string =>
      row.text.slice(0, column) + text + row.text.slice(column + length);
    if (SHOWN[word]) return record(put(`&${SHOWN[word]}`, 1), 'a browser showed an entity there');
    const arrow = word === '>' && isName(next);
    const empty = (word === ',' && /^[(,]$/.test(previous)) || (word === ')' && previous === ',');
    const stump = /^_[a-z]/.test(word) && !row.text.includes('&');
    if (!arrow && !empty && !stump) return;
    const copy = this.intactCopy(row.text);
    if (copy !== undefined)
      return record(/^\s*/.exec(row.text)?.[0] + copy, 'another copy of the line has it');
    if (empty) return;
    const readings = arrow
      ? this.owners(scope, at, next).map((name) => `&${name}-`)
      : this.stems(scope, word);
    const [first, second] = readings;
    if (first === undefined) return;
    if (second !== undefined) {
      const both = [first, second].map((lost) => `\`${lost}${word}${arrow ? next : ''}\``);
      result.ambiguous ??= `Line ${row.input} lost text as an HTML entity, and could read ${both.join(' or ')}.`;
    }
    record(
      put(first),
      second
        ? 'an HTML entity ate part of it, and other readings fit too'
        : 'an HTML entity ate part of it, and only this reading fits',
    );
  }

  private intactCopy(damaged: string): string | undefined {
    if (!this.intact) {
      this.intact = new Map();
      const { patches, snippets, fragments } = this.doc;
      const hunks = patches.flatMap(({ files }) => files.flatMap((file) => file.hunks));
      for (const { lines } of [...hunks, ...snippets, ...fragments])
        for (const { text } of lines) {
          if (!/&[A-Za-z]/.test(text)) continue;
          const key = squeeze(eat(text));
          this.intact.set(key, (this.intact.get(key) ?? new Set<string>()).add(text.trim()));
        }
    }
    const copies = [...(this.intact.get(squeeze(damaged)) ?? [])];
    return new Set(copies.map(squeeze)).size === 1 ? copies[0] : undefined;
  }

  private isUsed(owner: string, member: string): boolean {
    this.uses ??= new Set(
      Array.from(this.text.matchAll(/\b(\w+)->(?=(\w+))/g), (use) => `${use[1]} ${use[2]}`),
    );
    return this.uses.has(`${owner} ${member}`);
  }

  /** The pointers `p` in scope at the token `at` for which `&p->member` fits. */
  private owners({ tokens, text, path, tree }: Scope, at: number, member: string): string[] {
    const declared = declarations(tokens);
    const types = new Map<string, string | undefined>();
    // Hunks may not show a declaration, but a use such as `p->x` shows the pointer.
    tokens.forEach(({ text: name }, n) => {
      const leads =
        tokens[n + 1]?.text === '->' && !/^(?:->|\.|>)$/.test(tokens[n - 1]?.text ?? '');
      if (leads && isName(name) && !declared.some((found) => found.name === name))
        types.set(name, undefined);
    });
    for (const { name, type, pointer, end } of declared)
      if (pointer && end < at && !/^(?:void|char|int|long|short|bool|[us]\d+)$/.test(type))
        types.set(name, type);
    const fits: string[] = [];
    const possible: string[] = [];
    for (const [name, type] of types) {
      // An underscore ends an entity's name, so such a name would have left its end behind.
      if (name.includes('_')) continue;
      const members = type === undefined ? undefined : findMembers(type, text, path, tree);
      const peers = declared.filter((other) => other.type === type).map((other) => other.name);
      if (members?.names.has(member) || [name, ...peers].some((peer) => this.isUsed(peer, member)))
        fits.push(name);
      else if (!members?.whole) possible.push(name);
    }
    return fits.length > 0 ? fits : possible;
  }

  /** What could have stood before a name such as `_lock`, if that is not a name in itself. */
  private stems({ tokens, text }: Scope, stump: string): string[] {
    if (tokens[0]?.text === 'define' || declarations(tokens).some(({ name }) => name === stump))
      return [];
    const names = text.matchAll(new RegExp(`\\b([A-Za-z][A-Za-z0-9]*)${stump}\\b(?!\\()`, 'g'));
    return [...new Set(Array.from(names, (name) => `&${name[1]}`))];
  }
}
