// For each function with a loop: whether it gets a verdict with no set-up, and whether edits that
// keep its behaviour are blamed for anything. Only `run` and `compare` are asked.
//
// Arguments: versions, and files or functions to keep to.

import { hasLoop } from '../../src/checks/compare/subjects/subjects';
import type { Result } from '../../src/model/report';
import { diffOf } from '../../test/system/trees/trees';
import { BITMAP_FILES, blames, check, functionsIn, share, versionsIn } from './common';

/** Each takes a function's text and name. None changes what it does. */
const EDITS: Record<string, (text: string, name: string) => string> = {
  'respell conditions and rename a parameter'(text) {
    const [, param] = /(\w+)\s*[,)]/.exec(text.slice(text.indexOf('('))) ?? [];
    return text
      .replace(new RegExp(`(?<!->|\\.|struct )\\b${param}\\b`, 'g'), `${param}_arg`)
      .replace(/\b(if|while) \(([^()\n]+)\)/g, '$1 (!!($2))')
      .replace(/; (\w+)\+\+\)/g, '; $1 += 1)');
  },
  'split out a helper'(text, name) {
    const head = text.slice(0, text.indexOf('{'));
    const params = head.slice(head.indexOf('(')).match(/\w+(?=\s*[,)])/g) ?? [];
    const helper = text.replace(name, `${name}_body`).replace(/^(static )?/, 'static ');
    const gives = /\bvoid \w+\(/.test(head) ? '' : 'return ';
    return `${helper}\n\n${head}{\n\t${gives}${name}_body(${params.join(', ')});\n}`;
  },
};

const isConclusive = (results: Result[]): boolean =>
  results.length > 0 && results.every(({ verdict }) => verdict !== 'inconclusive');

export async function main(args: string[]): Promise<void> {
  const only = args.filter((arg) => /^[a-z_]/.test(arg));
  for (const version of versionsIn(args)) {
    const totals = { functions: 0, alone: 0, edits: 0, holds: 0, differs: 0, blamed: 0 };
    const times: number[] = [];
    for (const path of BITMAP_FILES)
      for (const { name, file, item } of functionsIn(version, path).filter(hasLoop)) {
        if (only.length > 0 && !only.includes(name) && !only.includes(path)) continue;
        console.log(`${version} ${name}`);
        const say = (what: string, results: Result[]): void => {
          const texts = results.map(
            ({ verdict, subject, reason, difference, findings: [finding] }) =>
              `${subject} ${verdict} ${reason ?? difference?.message ?? finding?.message ?? ''}`,
          );
          console.log(`  ${version} ${name}, ${what}: ${texts.join('; ') || 'no result'}`);
        };
        totals.functions++;
        const alone = await check(version, {
          name: path,
          content: file.text,
          function: name,
          scenario: 'run',
        });
        if (isConclusive(alone.results)) totals.alone++;
        if (!isConclusive(alone.results) || blames(alone)) say('as it is', alone.results);
        for (const [what, edit] of Object.entries(EDITS)) {
          const { text } = file;
          const edited =
            text.slice(0, item.start) +
            edit(text.slice(item.start, item.end), name) +
            text.slice(item.end);
          const before = process.cpuUsage();
          const report = await check(version, {
            name: 'edit.patch',
            content: diffOf(path, text, edited),
            scenario: 'compare',
          });
          const { user, system } = process.cpuUsage(before);
          times.push((user + system) / 1e6 / Math.max(1, report.results.length));
          const holds =
            report.results.length > 0 && report.results.every(({ verdict }) => verdict === 'holds');
          totals.edits++;
          totals.holds += Number(holds);
          totals.differs += Number(report.results.some(({ verdict }) => verdict === 'differs'));
          totals.blamed += Number(blames(report));
          if (!holds)
            say(
              what,
              report.results.filter(({ verdict }) => verdict !== 'holds'),
            );
        }
      }
    const median = times.sort((a, b) => a - b)[times.length >> 1]?.toFixed(2);
    console.log(`${version}: conclusive as they are: ${share(totals.alone, totals.functions)}`);
    console.log(`${version}: harmless edits that hold: ${share(totals.holds, totals.edits)}`);
    console.log(`${version}: ${totals.differs} differ, ${totals.blamed} are blamed`);
    console.log(`${version}: median CPU time for one result: ${median} s`);
  }
}
