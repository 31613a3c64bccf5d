import { builtinModules } from 'node:module';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

// Imports point only towards the start of this list. The fronts do not import one another.
const layers = [
  'mail',
  'source',
  'c',
  'engine',
  'kernel',
  'model',
  'checks',
  'review',
  'report',
  'host',
];
const fronts = ['cli', 'extension', 'webview'];
const doesIo = ['host', 'cli', 'extension'];
const pure = ['assert', 'buffer', 'crypto', 'path', 'util'];
const ioModules = builtinModules.filter((name) => !pure.includes(name.split('/')[0]));

function importRule(folder) {
  const below = layers.includes(folder) ? layers.slice(layers.indexOf(folder) + 1) : [];
  const barred = [...below, ...fronts.filter((front) => front !== folder)];
  if (folder === 'webview') barred.push('host');
  // `mail/` and `source/` each have a model.ts of their own.
  const own = ['mail', 'source'].includes(folder) ? '(?!\\.\\./model$)' : '';
  const patterns = [
    {
      regex: `^${own}(\\.\\./)+(${barred.join('|')})(/|$)`,
      message: `Imports point only up this list: ${layers.join(', ')}, the fronts.`,
      // The panel's messages are declared once, for both of its ends.
      allowTypeImports: folder === 'extension',
    },
  ];
  if (folder !== 'extension')
    patterns.push({ regex: '^vscode$', message: 'Only extension/ imports vscode.' });
  if (!doesIo.includes(folder))
    patterns.push({
      regex: `^(node:)?(${ioModules.join('|')})$`,
      message: 'Only host/, cli/ and extension/ do I/O.',
    });
  return {
    files: [`src/${folder}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

export default defineConfig(
  { ignores: ['dist', '.vscode-test', 'test-results'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  {
    files: ['src/**/*.{ts,tsx}'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  // Browser tests pass functions to the page.
  { files: ['test/**', 'scripts/**'], languageOptions: { globals: globals.browser } },
  [...layers, ...fronts].map(importRule),
);
