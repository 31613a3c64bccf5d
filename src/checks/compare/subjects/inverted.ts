// Some error paths are out of reach of any guessed input. A function's own test says that its authors
// expect the case, so the function is run again with one more input: a test that goes the other way.

import type { Revision, SourceFile } from '../../../source/model';
import { ChangeContext } from '../../change/context';
import { Subjects, type Named, type Subject } from './subjects';

/** The input. Its value is the test's line on the new side. */
export const INVERTED = 'inverted_test_line';

const NOT_CODE = /\/\*[^]*?\*\/|\/\/.*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|^[ \t]*#(?:.*\\\n)*.*/gm;

interface Test {
  line: number;
  /** Of the bracket that closes the condition. */
  end: number;
}

/** The `if` statements whose condition can stand before a `?` as it is. */
function testsIn({ file, item }: Named): Test[] {
  const code = file.text
    .slice(item.start, item.end)
    .replace(NOT_CODE, (text) => text.replace(/[^\n]/g, ' '));
  return [...code.matchAll(/\bif\s*\(/g)].flatMap(({ 0: head, index }) => {
    let [at, depth, outer] = [index + head.length, 1, ''];
    for (; at < code.length; at++) {
      depth += Number(code[at] === '(') - Number(code[at] === ')');
      if (depth === 0) break;
      if (depth === 1) outer += code[at];
    }
    const line = file.text.slice(0, item.start + index).split('\n').length;
    const bindsLoosely = /[?,]|(?<![=!<>])=(?!=)/.test(outer);
    return depth === 0 && !bindsLoosely ? { line, end: item.start + at } : [];
  });
}

function rewritten(file: SourceFile, tests: Test[]): SourceFile {
  const text = tests.reduceRight(
    (all, { line, end }) =>
      `${all.slice(0, end)} ? ${INVERTED} != ${line} : ${INVERTED} == ${line}${all.slice(end)}`,
    file.text,
  );
  return { ...file, text: `${text}\nunsigned int ${INVERTED};\n`, shown: file.text };
}

export interface Inverted {
  context: ChangeContext;
  subject: Subject;
  lines: number[];
}

/** The same change with that input added to both sides, if their tests can be paired. */
export function withInvertedTests(context: ChangeContext, subject: Subject): Inverted | undefined {
  const { change, request, host, compiler } = context;
  const { file, item, old } = subject;
  if (!change.before || !old || file.partial || old.file === file) return undefined;
  const tests = testsIn(subject);
  const kept = tests.filter(({ line }) => !file.changed?.has(line));
  const theirs = testsIn(old).filter(({ line }) => !old.file.changed?.has(line));
  if (tests.length === 0 || kept.length !== theirs.length) return undefined;

  const paired = theirs.map(({ end }, at) => ({ end, line: kept[at]?.line ?? 0 }));
  const replaced = (revision: Revision, own: SourceFile, all: Test[]): Revision => ({
    files: revision.files.map((each) => (each === own ? rewritten(own, all) : each)),
  });
  const after = replaced(change.after, file, tests);
  const before = replaced(change.before, old.file, paired);
  const inverted = new ChangeContext({ ...change, before, after }, request, host, compiler);
  const twin = new Subjects(inverted)
    .all()
    .find((each) => each.file.path === file.path && each.item.start === item.start);
  return twin && { context: inverted, subject: twin, lines: tests.map(({ line }) => line) };
}
