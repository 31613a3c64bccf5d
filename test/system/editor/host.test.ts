// Runs suite/ inside VS Code's extension host, and reports each of its cases.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { downloadAndUnzipVSCode, runTests } from '@vscode/test-electron';
import { build } from 'esbuild';
import { beforeAll, expect, inject, it } from 'vitest';
import { ROOT } from './setup';
import { launchBrowser, Workbench } from './workbench';
import { makeWorkspace } from './workspace';

const server = inject('server');
const suite = join(ROOT, '.vscode-test/suite.js');

async function desktop(): Promise<string | undefined> {
  if (process.platform === 'linux' && !process.env.DISPLAY) return undefined;
  return downloadAndUnzipVSCode({ timeout: 10_000 }).catch(() => undefined);
}

async function runInServer(folder: string) {
  const browser = await launchBrowser();
  try {
    const workbench = await Workbench.create(server, browser);
    // The workbench calls these two in an extension test run.
    await workbench.page.exposeFunction('codeAutomationLog', () => {});
    const exited = new Promise((resolve) =>
      workbench.page.exposeFunction('codeAutomationExit', resolve),
    );
    await workbench.load({
      folder,
      paths: { extensionDevelopmentPath: ROOT, extensionTestsPath: suite },
    });
    await exited;
  } finally {
    await browser.close();
  }
}

const CASES = [
  ...readFileSync(join(import.meta.dirname, 'suite/cases.ts'), 'utf8').matchAll(/^test\('(.*?)'/gm),
].map(([, name]) => name);
let outcomes: Record<string, string>;

beforeAll(async () => {
  const folder = makeWorkspace(join(server.home, 'host'));
  const entryPoints = [join(import.meta.dirname, 'suite/index.ts')];
  await build({
    entryPoints,
    outfile: suite,
    bundle: true,
    platform: 'node',
    external: ['vscode'],
  });
  const vscodeExecutablePath = await desktop();
  if (!vscodeExecutablePath) await runInServer(folder);
  else {
    const launchArgs = [folder, '--disable-workspace-trust', '--disable-extensions'];
    await runTests({
      vscodeExecutablePath,
      extensionDevelopmentPath: ROOT,
      extensionTestsPath: suite,
      launchArgs,
    });
  }
  outcomes = JSON.parse(readFileSync(join(folder, 'outcomes.json'), 'utf8'));
}, 600_000);

it.each(CASES)('%s', (name) => {
  if (outcomes[name] !== 'passed') expect.fail(outcomes[name] ?? 'It did not run.');
});
