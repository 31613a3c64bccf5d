import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import * as vscode from 'vscode';
import type { Report } from '../../../../src/model/report';
import {
  click,
  eventually,
  execute,
  file,
  findings,
  hover,
  lenses,
  open,
  problems,
  rangeOf,
  replace,
  test,
  titles,
} from './helpers';

const LOOP = 'Simulate this loop';
const FAULT = 'bad-access introduced';

function assertBlamed(report: Report | undefined) {
  assert(report && findings(report).includes(FAULT), JSON.stringify(report)?.slice(0, 600));
}

test('puts a lens over the loop in each kind of document, and none in other text', async () => {
  for (const path of ['count.patch', 'count.txt', 'reply.eml', 'lib/count.c']) {
    const document = await open(path);
    const found = (await lenses(document)).filter(({ command }) => command!.title.includes(LOOP));
    assert.deepEqual(
      found.map(({ range }) => range.start.line),
      [rangeOf(document, 'nr <= size').start.line],
      path,
    );
  }
  assert.deepEqual(await titles(await open('notes.txt')), []);
});

test('shows the verdict on the lens and in Problems, until an edit makes it stale', async () => {
  const document = await open('count.patch');
  assertBlamed(await click(document, LOOP));
  assert((await titles(document)).includes(FAULT));
  const problem = problems(document).find(({ code }) => code === 'bad-access')!;
  assert.equal(problem.severity, vscode.DiagnosticSeverity.Error);
  assert.equal(problem.range.start.line, rangeOf(document, 'word = map[').start.line);

  await replace(document, 'nr <= size', 'nr != size');
  assert((await titles(document)).includes('stale'));
  assert.deepEqual(problems(document), []);
  assert.equal((await click(document, LOOP)).results[0].verdict, 'holds');
  assert.match((await titles(document)).join('\n'), /^no difference in [\d,]+ samples$/m);
});

test('asks a question on the lens, in Problems and in the reply, and blames nothing', async () => {
  const document = await open('doubtful.patch');
  assert.deepEqual(findings(await click(document, 'Check whole patch')), []);
  assert((await titles(document)).includes('division-by-zero in question'));
  assert.deepEqual(
    problems(document).map(({ severity, range }) => [severity, range.start.line]),
    [
      [vscode.DiagnosticSeverity.Warning, rangeOf(document, '100 / lane').start.line],
      // The sides also differ where neither fails.
      [vscode.DiagnosticSeverity.Information, rangeOf(document, 'int lane_share').start.line],
    ],
  );
  await execute('patchsim.copyReply');
  assert.match(await vscode.env.clipboard.readText(), /^> \+\treturn 100[^]*^A question on/m);
});

test('takes the left side of a diff editor as the base', async () => {
  await execute('vscode.diff', file('old/count.c'), file('lib/count.c'));
  assertBlamed(await click(await vscode.workspace.openTextDocument(file('lib/count.c')), LOOP));
});

test('reviews the clipboard, a commit and a gzipped mbox', async () => {
  await vscode.env.clipboard.writeText(readFileSync(file('count.patch').fsPath, 'utf8'));
  assertBlamed(await execute('patchsim.reviewClipboard'));
  const commit = await execute<Report>('patchsim.reviewCommit', 'HEAD');
  assertBlamed(commit);
  assert.equal(commit.results[0].base, 'blob');
  assertBlamed(await execute('patchsim.reviewFile', file('count.mbox.gz')));
});

test('offers encoded mail as a read-only document with lenses', async () => {
  await click(await open('encoded.eml'), 'Open the rebuilt text');
  const { document } = vscode.window.activeTextEditor!;
  assert.equal(document.uri.scheme, 'patchsim');
  assert.match(await hover(document, 'From'), /Repaired:.*decoded/);
  assertBlamed(await click(document, LOOP));
});

test('explains a macro, and after a run gives the values of a variable', async () => {
  const document = await open('count.txt');
  assert.match(await hover(document, 'min_t('), /Expands here to:[^]*word &/);
  assert.doesNotMatch(await hover(document, 'size; nr++'), /pass/);
  await click(document, LOOP);
  assert.match(await hover(document, 'nr / BITS'), /pass[^]*` 0 `/);
});

test('checks an alternative on each edit, and places a suggestion in it', async () => {
  await click(await open('reply.eml'), 'Try an Alternative');
  const editor = vscode.window.activeTextEditor!;
  const { document } = editor;
  await replace(document, 'nr <= size', 'nr < size');
  const { start, end } = rangeOf(
    document,
    'total += min_t(unsigned long, word & BIT_MASK(nr), 1);',
  );
  editor.selection = new vscode.Selection(start, end);
  await click(document, 'Place at the selection');
  assert.match(document.getText(), /\t\ttotal \+= test_bit\(nr, map\);\n/);
  await eventually(async () => assert.match((await titles(document))[0], /differs|fixed/));
});

test('copies a reply, exports a reproducer, and saves a report that opens again', async () => {
  await click(await open('count.patch'), LOOP);
  await execute('patchsim.exportReproducer');
  assert.match(vscode.workspace.textDocuments.at(-1)!.getText(), /count_bits[^]*\bmain\(/);
  await execute('patchsim.copyReply');
  assert.match(await vscode.env.clipboard.readText(), /^> \+\tfor \(nr = 0; nr <= size/m);

  for (const name of ['saved.json', 'saved.html', 'saved.sarif'])
    await execute('patchsim.saveReport', file(name));
  assert.match(readFileSync(file('saved.html').fsPath, 'utf8'), /^<!doctype html>/);
  assert.equal(JSON.parse(readFileSync(file('saved.sarif').fsPath, 'utf8')).version, '2.1.0');
  await execute('patchsim.openReport', file('saved.json'));
  const tabs = () =>
    vscode.window.tabGroups.all.flatMap((group) => group.tabs.map((tab) => tab.label));
  await eventually(() => assert(tabs().includes('Patchsim: saved.json')));
});

test('replays the counterexample in the debugger, forwards and back', async () => {
  await click(await open('count.patch'), LOOP);
  await execute('patchsim.debugCounterexample');
  const session = await eventually(
    () => vscode.debug.activeDebugSession ?? assert.fail('No session'),
  );
  const [{ id: threadId }] = (await session.customRequest('threads')).threads;
  const line = async () =>
    (await session.customRequest('stackTrace', { threadId })).stackFrames[0].line;
  const first = await line();
  await session.customRequest('stepIn', { threadId });
  assert.notEqual(await line(), first);
  await session.customRequest('stepBack', { threadId });
  assert.equal(await line(), first);
  await vscode.debug.stopDebugging(session);
});

test('runs a scenario from its lens, and lists its compile errors', async () => {
  const document = await open('.patchsim/mailbox.sim.c');
  assert.equal((await click(document, 'Run this scenario')).results[0].verdict, 'holds');
  await replace(document, 'post(&box, 7)', 'post(&box.lid, 7)');
  await click(document, 'Run this scenario');
  assert.deepEqual(
    problems(document).map(({ range }) => range.start.line),
    [rangeOf(document, 'box.lid').start.line],
  );
});

test('says who shares a field, and that a barrier is needed', async () => {
  const document = await open('lib/mailbox.c');
  await click(document, 'Find races');
  assert.match(await hover(document, 'full, 1'), /` post ` \| writes[^]*` collect ` \| reads/);
  assert.deepEqual(findings(await click(document, 'Is this barrier needed?')), [
    'empty-letter introduced',
  ]);
  assert((await titles(document)).includes('needed'));
  assert.deepEqual(problems(document), []);
});

test('runs a litmus test from its lens', async () => {
  const [result] = (await click(await open('sb.litmus'), 'Run this litmus test')).results;
  assert.deepEqual([result.check, result.verdict], ['litmus', 'violated']);
});

test('writes a new scenario without overwriting another', async () => {
  const before = readFileSync(file('.patchsim/mailbox.sim.c').fsPath, 'utf8');
  await open('lib/mailbox.c');
  await execute('patchsim.newScenario', ['mailbox', 'post']);
  const { document } = vscode.window.activeTextEditor!;
  assert.equal(document.uri.path, file('.patchsim/mailbox-2.sim.c').path);
  assert.match(document.getText(), /#include "lib\/mailbox.c"[^]*post\(\)/);
  assert.equal(readFileSync(file('.patchsim/mailbox.sim.c').fsPath, 'utf8'), before);
});
