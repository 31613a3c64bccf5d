// The panel's own bundle in Chromium, on reports that hold one of everything.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { formatHtml } from '../../../src/report';
import type { Report } from '../../../src/model/report';
import type { View } from '../../../src/webview/protocol';
import { loopFinding, raceFinding, report, result, tainted } from '../../report/fixtures';
import { hangFinding, hangResult, threadReport } from '../../webview/fixtures';
import { ROOT } from './setup';
import { launchBrowser } from './workbench';

let browser: Browser;
beforeAll(async () => void (browser = await launchBrowser()));
afterAll(() => browser.close());

/** With no report, the page waits for the editor's messages. */
async function view(shown?: Report) {
  const built = (file: string) => readFileSync(join(ROOT, 'dist', file), 'utf8');
  const page = await browser.newPage();
  const errors: Error[] = [];
  page.on('pageerror', (error) => errors.push(error));
  onTestFinished(() => page.close().then(() => expect(errors).toEqual([])));
  const editor = shown ? '' : 'window.acquireVsCodeApi = () => ({ postMessage() {} });';
  const viewer = { script: editor + built('webview.js'), style: built('webview.css') };
  await page.setContent(formatHtml(shown ?? report([]), viewer));
  const send = (next: Partial<View>) =>
    page.evaluate((it) => postMessage(it, '*'), { id: 1, name: 'a.patch', live: true, ...next });
  const texts = async (selector: string) =>
    (await page.locator(selector).allTextContents()).map((text) =>
      text.replace(/\s+/g, ' ').trim(),
    );
  return { page, texts, send };
}

it('steps by keys and slider, with the cursor, the line and what changed', async () => {
  const { page, texts } = await view(threadReport);
  expect(await page.locator('.side.new').getByLabel('bits 2, missed').count()).toBe(1);
  expect(await page.locator('.side.old').getByLabel('bits 2, visited').count()).toBe(1);
  await page.keyboard.press('ArrowLeft');
  await page.keyboard.press('ArrowLeft');
  await expect.poll(() => texts('.variables .changed')).toEqual(['nr 1 → 2']);
  expect(await texts('.lit .code')).toEqual(['while (nr + 1 < map->size) {']);
  expect(await page.locator('.bit.cursor').getAttribute('data-bit')).toBe('1');
  await page.getByRole('slider').fill('1');
  await expect.poll(() => texts('.now')).toEqual(['enters walk()']);
  expect(await page.locator('.bit.cursor').count()).toBe(0);
});

it('offers nothing that needs the editor when there is none', async () => {
  const { page } = await view(threadReport);
  expect(
    await page.locator('.actions, input[type=text], button.place, .cell:enabled').count(),
  ).toBe(0);
});

it('tables the versions, and opens the one that is clicked', async () => {
  const { page, texts } = await view(threadReport);
  expect(await texts('.versions td')).toEqual([
    'fails',
    'holds',
    'holds',
    'holds',
    'unknown',
    'unknown',
  ]);
  await page.getByRole('button', { name: 'v3: in assembly' }).click();
  await expect.poll(() => texts('h1')).toEqual(['Inline assembly at lib/walk.c:7.']);
});

it('draws a stale read, a lock, a timer, a share and a cycle', async () => {
  const { page, texts } = await view(report([hangResult]));
  expect(await texts('.thread')).toEqual(['submit', 'worker']);
  expect(await texts('.unseen')).toEqual(['not yet visible: submit’s write, step 2']);
  expect(await page.locator('.span[title="q.lock"]').count()).toBe(4);
  expect(await texts('.watched.active .state-name')).toEqual(['pending', 'pending']);
  expect(await texts('.series b')).toEqual(['8', '4']);
  expect(await page.locator('.cycle .card').count()).toBe(2);
  expect(await texts('.diagram text.added, .diagram text.removed')).toEqual([
    '+ arm_watchdog',
    '− disarm',
  ]);
  await page.getByRole('button', { name: 'submit’s write, step 1' }).click();
  await expect.poll(() => texts('.card.current .step-text')).toEqual(['writes q.armed 0 → 1']);
  await page.getByRole('button', { name: 'Shared accesses' }).click();
  await expect.poll(() => texts('.card.begin .step-text')).toEqual(['enters q.lock']);
});

it('shows markup as text in every view', async () => {
  const markup = '<img src=x><a href="command:x">a</a>[b](command:x)';
  const { page, texts } = await view(tainted(markup));
  const results = await page.locator('.results button').all();
  expect(results).toHaveLength(5);
  for (const result of results) {
    await result.click();
    expect((await texts('.headline'))[0]).toContain(markup);
    expect(await page.locator('#app img, #app a').count()).toBe(0);
  }
});

it('keeps a pick while results arrive and are put in order, and says what a cancel left', async () => {
  const { page, texts, send } = await view();
  const loop = result({ findings: [loopFinding] });
  const early = { ...hangResult, findings: [raceFinding, hangFinding] };
  const unfinished = { checks: ['watchdog', 'timeouts'], changes: 1 };
  await send({ busy: 'watchdog', report: report([loop, early], { unfinished }) });
  await expect
    .poll(() => texts('.notice .left'))
    .toEqual(['Still to come: watchdog, timeouts, 1 more patch.']);
  expect(await page.locator('input[type=text], .actions').count()).toBe(0);
  await page.locator('.results button', { hasText: 'arm_watchdog' }).click();
  await page.getByRole('button', { name: 'work-starved introduced', exact: true }).click();

  await send({ cancelled: true, report: report([loop, early], { unfinished }) });
  await expect
    .poll(() => texts('.notice .left'))
    .toEqual([expect.stringMatching(/^Not finished: watchdog/)]);
  expect(await page.locator('.results button').count()).toBe(2);

  await send({ report: report([{ ...early, findings: [hangFinding, raceFinding] }, loop]) });
  await expect.poll(() => texts('.notice')).toEqual([]);
  expect(await texts('h1')).toEqual([hangFinding.message]);
});

it('shows nothing green for samples, and counts the changed lines that ran', async () => {
  const sampled = result({
    basis: 'sampled',
    samples: 500,
    changedLines: { total: 7, ran: 3 },
    sample: { new: { ...loopFinding, failure: undefined, bitmap: undefined } },
  });
  const compared = { ...sampled, check: 'compare' };
  const later = { ...sampled, origin: { kind: 'patch', line: 40 } } as const;
  const { page, texts } = await view(report([compared, sampled, later]));
  expect(await texts('h1')).toEqual([
    'No difference in 500 samples, but only 3 of 7 changed lines ran.',
  ]);
  expect(await page.locator('.good').count()).toBe(0);
  await page.locator('.results button').last().click();
  await expect.poll(() => texts('.versions td')).toEqual(['sampled', 'sampled']);
  expect(await page.locator('.good').count()).toBe(0);
});

it('says in one line that a patch did not fit, or changes only comments', async () => {
  const message = 'The patch at line 1 was checked from its hunks alone.';
  const notices = [{ line: 1, kind: 'hunk-fails', message }];
  const { texts } = await view(report([], { notices, onlyComments: true }));
  expect(await texts('.notice, .headline > *')).toEqual([
    message,
    'Nothing to check',
    'Only comments and layout change.',
  ]);
});
