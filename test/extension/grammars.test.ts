// The grammars in syntaxes/, run by the tokenizer that VS Code uses.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import oniguruma from 'vscode-oniguruma';
import textmate from 'vscode-textmate';
import { beforeAll, expect, it } from 'vitest';
import manifest from '../../package.json';
import { PATCH } from '../report/fixtures';

const read = (path: string) => readFileSync(join(__dirname, '../..', path));
const { grammars } = manifest.contributes;

beforeAll(() => oniguruma.loadWASM(read('node_modules/vscode-oniguruma/release/onig.wasm')));

/** For a token's text, its scopes at each place where it stands. */
async function scopesIn(scope: string, text: string) {
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    getInjections: (name) =>
      grammars.filter(({ injectTo }) => injectTo?.includes(name)).map(({ scopeName }) => scopeName),
    async loadGrammar(scopeName) {
      const path = grammars.find((grammar) => grammar.scopeName === scopeName)?.path;
      // VS Code brings the diff grammar itself.
      return path ? JSON.parse(read(path).toString()) : { scopeName, patterns: [] };
    },
  });
  const grammar = (await registry.loadGrammar(scope))!;
  let state = textmate.INITIAL;
  const tokens = text.split('\n').flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens.map(({ startIndex, endIndex, scopes }) => [
      line.slice(startIndex, endIndex).trim(),
      scopes.join(' '),
    ]);
  });
  return (wanted: string) => tokens.filter(([text]) => text === wanted).map(([, scopes]) => scopes);
}

const BOTH_SIDES = [
  expect.stringMatching(/markup\.deleted.*keyword\.control\.c$/),
  expect.stringMatching(/markup\.inserted.*keyword\.control\.c$/),
];

it('colours C in the hunks of C files only', async () => {
  const scopes = await scopesIn('source.diff', PATCH + PATCH.replaceAll('walk.c', 'walk.rst'));
  expect(scopes('while')).toEqual(BOTH_SIDES);
  expect(scopes('visit')).toEqual([expect.stringMatching(/entity\.name\.function\.c$/)]);
});

it('does not let a comment that a hunk cuts off run on', async () => {
  const scopes = await scopesIn('source.diff', PATCH.replace('nr = start;', 'nr; /* cut'));
  expect(scopes('while')).toEqual(BOTH_SIDES);
});

it('colours quote levels, quoted hunks and code in a reply, but not its prose', async () => {
  const quoted = PATCH.replace(/^(?=.)/gm, '> > ');
  const scopes = await scopesIn(
    'text.mail',
    `Subject: Re: walk\n\n> Once.\n${quoted}\nWait for this:\n\n\treturn 0;\n`,
  );
  expect(scopes('while')).toEqual(BOTH_SIDES);
  expect(scopes('> Once.')[0]).toContain('level-1');
  expect(scopes('> >')[0]).toContain('level-2');
  expect(scopes('return')[0]).toContain('keyword.control.c');
  expect(scopes('Wait for this:')).toHaveLength(1);
});

it('tells a litmus comment from a dereference', async () => {
  const scopes = await scopesIn('source.litmus', '(* if *)\nif (READ_ONCE(*x))\nexists (x=1)');
  expect(scopes('if')).toEqual([
    'source.litmus comment.block.litmus',
    'source.litmus keyword.control.c',
  ]);
  expect(scopes('exists')[0]).toContain('keyword.control.litmus');
});
