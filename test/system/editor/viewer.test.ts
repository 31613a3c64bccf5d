// The panel's own bundle in Chromium, on reports that hold one of everything.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { formatHtml } from '../../../src/report';
import type { Report } from '../../../src/model/report';
import { report, tainted } from '../../report/fixtures';
import { hangResult, threadReport } from '../../webview/fixtures';
import { ROOT } from './setup';
import { launchBrowser } from './workbench';

let browser: Browser;
beforeAll(async () => void (browser = await launchBrowser()));
afterAll(() => browser.close());

async function view(shown: Report) {
  const built = (file: string) => readFileSync(join(ROOT, 'dist', file), 'utf8');
  const page = await browser.newPage();
  const errors: Error[] = [];
  page.on('pageerror', (error) => errors.push(error));
  onTestFinished(() => page.close().then(() => expect(errors).toEqual([])));
  await page.setContent(
    formatHtml(shown, { script: built('webview.js'), style: built('webview.css') }),
  );
  const texts = async (selector: string) =>
    (await page.locator(selector).allTextContents()).map((text) =>
      text.replace(/\s+/g, ' ').trim(),
    );
  return { page, texts };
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
