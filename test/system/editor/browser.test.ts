// The packaged extension, installed in a clean VS Code and used with mouse and keys.

import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, inject, it } from 'vitest';
import { kernelTree, makePatch } from '../trees/trees';
import { ROOT } from './setup';
import { launchBrowser, Workbench } from './workbench';
import { makeWorkspace } from './workspace';

const server = inject('server');
const soon = <T>(read: () => Promise<T>) => expect.poll(read, { timeout: 45_000 });
let browser: Browser;
let code: Workbench;

beforeAll(async () => {
  browser = await launchBrowser();
  code = await Workbench.create(server, browser);
});
afterEach(async ({ task }) => {
  if (task.result?.state === 'fail')
    await code.page.screenshot({ path: join(ROOT, `test-results/${task.name}.png`) });
});
afterAll(() => browser.close());

const texts = (selector: string) => code.texts(selector);

function saved(name: string, text: string) {
  writeFileSync(join(server.home, name), text);
  return join(server.home, name);
}

async function openExample(name: string) {
  await code.command('View: Close All Editors');
  await code.command('Patchsim: Open Example');
  await code.pick(name);
}

async function picture(name: string) {
  if (!process.env.SCREENSHOTS) return;
  await code.panel.locator('h1').evaluate(() => scrollTo(0, 0));
  await code.page.mouse.move(0, 0);
  await code.page.waitForTimeout(1000);
  await code.page.screenshot({ path: join(ROOT, 'media', name) });
}

it('is packaged in under 3 MB', () => {
  expect(statSync(join(server.home, 'patchsim.vsix')).size).toBeLessThan(3_000_000);
});

describe('with a kernel tree as the workspace', () => {
  let tree: string;
  beforeAll(async () => {
    tree = kernelTree('6.12');
    await code.load({ folder: tree, settings: { 'files.watcherExclude': { '**': true } } });
    await code.command('View: Toggle Primary Side Bar Visibility');
  }, 600_000);

  it('finds the freed bit that the iterator visits, steps back and hovers', async () => {
    const ignoreCleared = (text: string) => text.replace(' & ~sb->map[index].cleared', '');
    await code.open(
      saved('cleared.patch', makePatch(tree, 'include/linux/sbitmap.h', ignoreCleared)),
    );
    await code.run('Simulate this loop');
    expect(await texts('.headline')).toEqual([
      expect.stringMatching(/^Introduced.*Bit 0 is visited, but it is not set/),
    ]);
    expect(await code.panel.getByLabel('depth').first().inputValue()).toBe('1');
    expect(await texts('.side > header')).toEqual(['Beforeno fault', 'Afterextra-bit']);
    expect(
      await code.panel
        .locator('.side.new')
        .getByLabel('cleared 0, visited wrongly')
        .getAttribute('aria-pressed'),
    ).toBe('true');
    await code.lens('extra-bit introduced').waitFor();

    await code.page.keyboard.press('ArrowLeft');
    await soon(() => texts('.now')).toEqual(['visits bit 0']);
    while (!(await texts('.now'))[0].startsWith('word ='))
      await code.panel.getByLabel('Step back').click();
    await soon(() => code.litLine()).toBe('+ word = sb->map[index].word;');

    const hover = await code.hover(/\+\s+word/, 'word', 'after it');
    expect((await hover.locator('td').allTextContents()).at(-1)).toBe('1');
  });

  it('runs the shipped loop example again when a bit is toggled', async () => {
    await openExample('sbitmap-iterator.patch');
    await code.run('Simulate this loop');
    expect(await texts('h1')).toEqual([expect.stringMatching(/^Bit 0 is set, but .*never visit/)]);
    await picture('screenshot.png');

    // The fault needs an empty last word.
    await code.panel.locator('.side.new').getByLabel('bits 2').click();
    await soon(() => texts('h1')).toEqual(['This run breaks no property.']);
    expect(await texts('.side.new .actual dd')).toEqual(['visits bits 2, 0']);
    await code.panel.getByLabel('start').fill('0');
    await code.page.keyboard.press('Enter');
    await soon(() => texts('.side.new .actual dd')).toEqual(['visits bits 0, 2']);
    await code.lens('missed-bit introduced').waitFor();
  });

  it('shows the races of the shipped example as lanes and a diagram, and jumps to a step', async () => {
    await openExample('request-race.patch');
    await code.run('Find races');
    const statuses = (await texts('[aria-label=Findings] button')).map((text) =>
      text.split(' ').at(-1),
    );
    expect(new Set(statuses)).toEqual(new Set(['introduced', 'remains', 'fixed']));
    expect(await texts('.thread')).toEqual(['submitter', 'timeout']);
    expect(await texts('.saw')).toContainEqual(expect.stringMatching(/submitter’s write, step \d/));
    expect(await texts('.state-name')).toContain('MQ_RQ_IN_FLIGHT');
    expect(await texts('.diagram .node')).toEqual(
      expect.arrayContaining(['MQ_RQ_IDLE', 'MQ_RQ_COMPLETE']),
    );
    expect(await texts('.diagram text.added')).not.toEqual([]);

    await code.panel.locator('.card.update .place').first().click();
    await soon(() => code.litLine()).toMatch(/^\+.*cmpxchg/);
    await picture('race.png');
    await code.hover(/^\+.*cmpxchg/, 'gstate', /protected by[^]*Findings that pass through/);
  });

  it('cancels a search', async () => {
    await code.command('Patchsim: Find Races');
    await code.panel.getByRole('button', { name: 'Cancel' }).click();
    await soon(() => texts('.notice > span')).toEqual([
      expect.stringMatching(/^The search was cancelled\.(Not finished: .+)?$/),
    ]);
  });

  it('judges an edited input by the rules, in a patch that does not fit the tree', async () => {
    const patch = readFileSync(join(ROOT, 'test/cases/error-path-leak.patch'), 'utf8');
    await code.open(saved('leak.patch', patch));
    await code.run('Check this function');
    expect(await texts('.notice')).toEqual([expect.stringMatching(/hunks alone, since Linux 6/)]);
    expect(await texts('.actions button')).not.toContain('Export Reproducer');
    for (const [failing, outcome] of [
      ['1', /^On your inputs.*breaks no property/],
      ['2', /^On your inputs.*without freeing/],
    ] as const) {
      await code.panel.getByLabel('allocation that fails').first().fill(failing);
      await code.page.keyboard.press('Enter');
      await soon(() => texts('.headline')).toEqual([expect.stringMatching(outcome)]);
    }
  });

  it('keeps markup and command links in a patch as text', async () => {
    const markup =
      '[run](command:workbench.action.closeAllEditors) <a href="command:x"><img src=x></a> `';
    const patch = readFileSync(join(ROOT, 'examples/sbitmap-iterator.patch'), 'utf8')
      .replace(/Calls fn.*start\./, markup)
      .replace('unsigned int step = 1;', `unsigned int step = 1; /* ${markup} */`);
    await code.open(saved('markup.patch', patch));
    await code.run('Simulate this loop');
    expect((await texts('.listing'))[0]).toContain(markup);
    expect(await code.panel.locator('#app a, #app img').count()).toBe(0);
    const hover = await code.hover(/static.inline/, 'sbitmap_walk', 'command:workbench');
    expect(await hover.innerText()).toContain(markup);
    expect(await hover.locator('.hover-contents a, img').count()).toBe(0);
  });
});

describe('in Restricted Mode', () => {
  it('checks a patch against the working tree, and asks git for nothing', async () => {
    const folder = makeWorkspace(join(server.home, 'untrusted'));
    const settings = { 'security.workspace.trust.enabled': true };
    await code.page.close();
    code = await Workbench.create(server, browser);
    await code.load({ folder, paths: { openFile: join(folder, 'count.patch') }, settings });
    await code.page.locator('.statusbar-item', { hasText: 'Restricted Mode' }).waitFor();
    await code.run('Simulate this loop');
    expect((await texts('.fold dl'))[0]).toContain(
      'the working tree, where the patch is already applied',
    );
  });
});
