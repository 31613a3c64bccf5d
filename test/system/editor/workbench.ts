// Drives the VS Code workbench in Chromium, as a user would.

import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium, type Browser, type Locator, type Page } from 'playwright-core';
import type { Server } from './setup';

const QUIET = {
  'workbench.startupEditor': 'none',
  'workbench.enableExperiments': false,
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.tips.enabled': false,
  'telemetry.telemetryLevel': 'off',
  'chat.disableAIFeatures': true,
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'security.workspace.trust.enabled': false,
  'security.workspace.trust.startupPrompt': 'never',
  'breadcrumbs.enabled': false,
  'editor.minimap.enabled': false,
  'editor.stickyScroll.enabled': false,
  'files.autoSave': 'off',
  'git.openRepositoryInParentFolders': 'never',
};

export function launchBrowser(): Promise<Browser> {
  const executablePath =
    process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
  const offline = '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1';
  return chromium.launch({ executablePath, args: ['--disable-gpu', offline] });
}

export interface Opening {
  folder: string;
  /** Paths by the name of the workbench's start-up option, such as `openFile`. */
  paths?: Record<string, string>;
  settings?: Record<string, unknown>;
}

export class Workbench {
  constructor(
    private readonly server: Server,
    readonly page: Page,
  ) {
    page.setDefaultTimeout(45_000);
  }

  static async create(server: Server, browser: Browser, scale = 1) {
    const viewport = { width: 1440, height: 1000 };
    const permissions = ['clipboard-read', 'clipboard-write'];
    return new Workbench(
      server,
      await browser.newPage({ viewport, permissions, deviceScaleFactor: scale }),
    );
  }

  configure(settings: Record<string, unknown> = {}) {
    writeFileSync(
      join(this.server.home, 'data/User/settings.json'),
      JSON.stringify({ ...QUIET, ...settings }),
    );
  }

  async load({ folder, paths = {}, settings }: Opening) {
    this.configure(settings);
    const { url } = this.server;
    const remote = `vscode-remote://${new URL(url).host}`;
    const payload = JSON.stringify(
      Object.entries(paths).map(([name, path]) => [name, remote + path]),
    );
    await this.page.goto(`${url}/?${new URLSearchParams({ folder, payload })}`);
    await this.page.locator('.monaco-workbench .part.editor').waitFor();
  }

  get panel() {
    return this.page.frameLocator('iframe.webview.ready').frameLocator('#active-frame');
  }

  lens(title: string | RegExp): Locator {
    return this.page.locator('.codelens-decoration a:visible', { hasText: title }).first();
  }

  /** Clicks a lens, and waits for its search to end. */
  async run(title: string) {
    await this.lens(title).click();
    await this.panel.locator('main[aria-busy=false]').waitFor({ timeout: 100_000 });
  }

  /** The text of each match in the panel. */
  async texts(selector: string) {
    const all = await this.panel.locator(selector).allTextContents();
    return all.map((text) => text.replace(/\s+/g, ' ').trim());
  }

  line(text: string | RegExp): Locator {
    return this.page.locator('.editor-instance .view-line', { hasText: text }).first();
  }

  /** Types into the quick input, and takes the row that shows `row`. */
  async quick(text: string, row?: string) {
    // Keys pressed inside a webview reach the workbench late.
    await this.page.locator('.part.statusbar').click({ position: { x: 700, y: 8 } });
    await this.page.keyboard.press('F1');
    await this.page.locator('.quick-input-box input').fill(text);
    if (row) await this.pick(row);
    else await this.page.keyboard.press('Enter');
  }

  pick(row: string) {
    return this.page
      .locator('.quick-input-list .monaco-list-row', { hasText: row })
      .first()
      .click();
  }

  command(title: string) {
    return this.quick(`>${title}`, title);
  }

  /** Opens a file by its absolute path, alone. */
  async open(path: string, line?: number) {
    await this.command('View: Close All Editors');
    await this.quick(line ? `${path}:${line}` : path, path.split('/').at(-1));
    await this.page.locator('.editor-instance .view-line').first().waitFor();
  }

  /** Rests the pointer on a word of a line, until the hover shows `wanted`. */
  async hover(line: string | RegExp, word: string, wanted: string | RegExp): Promise<Locator> {
    await this.page.mouse.move(0, 0);
    const { x, y } = await this.line(line).evaluate((element, word) => {
      let offset = element.textContent!.search(new RegExp(`\\b${word}\\b`));
      const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
      let node = walker.nextNode() as Text;
      for (; offset >= node.length; node = walker.nextNode() as Text) offset -= node.length;
      const range = new Range();
      range.setStart(node, offset);
      range.setEnd(node, offset + 1);
      const box = range.getBoundingClientRect();
      return { x: box.right - 1, y: box.top + box.height / 2 };
    }, word);
    await this.page.mouse.move(x, y, { steps: 2 });
    const hover = this.page.locator('.monaco-hover:visible', { hasText: wanted });
    await hover.waitFor();
    return hover;
  }

  /** The text of the line that the panel has lit in the editor. */
  litLine(): Promise<string | undefined> {
    return this.page.evaluate(() => {
      const marks = document.querySelectorAll('.view-overlays [class*="TextEditorDecorationType"]');
      const lit = [...marks].find((mark) => getComputedStyle(mark).borderTopWidth !== '0px');
      const top = lit?.parentElement?.style.top;
      const lines = lit?.closest('.monaco-editor')?.querySelectorAll<HTMLElement>('.view-line');
      return [...(lines ?? [])]
        .find((line) => line.style.top === top)
        ?.textContent?.replace(/\s+/g, ' ');
    });
  }
}
