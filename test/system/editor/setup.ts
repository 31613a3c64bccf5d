// Packages the extension, installs it in a clean code-server, and keeps that running for every test.

import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';

export interface Server {
  url: string;
  /** Holds `data/`, `extensions/` and the `.vsix`. */
  home: string;
}

declare module 'vitest' {
  interface ProvidedContext {
    server: Server;
  }
}

export const ROOT = join(import.meta.dirname, '../../..');

export async function startServer(): Promise<Server & { stop(): Promise<void> }> {
  const launcher = execFileSync(join(ROOT, 'scripts/code-server.sh'), { encoding: 'utf8' }).trim();
  const home = realpathSync(mkdtempSync(join(tmpdir(), 'patchsim-editor-')));
  mkdirSync(join(home, 'data/User'), { recursive: true });
  const xdg = join(home, 'xdg');
  const env = {
    ...process.env,
    TMPDIR: home,
    XDG_CONFIG_HOME: xdg,
    XDG_DATA_HOME: xdg,
    XDG_CACHE_HOME: xdg,
  };
  const folders = [
    '--user-data-dir',
    join(home, 'data'),
    '--extensions-dir',
    join(home, 'extensions'),
  ];

  const vsix = join(home, 'patchsim.vsix');
  execFileSync('npm', ['run', 'package', '--', '--out', vsix], { cwd: ROOT });
  execFileSync(launcher, [...folders, '--install-extension', vsix], { env });

  const options = [
    ...['--bind-addr', '127.0.0.1:0', '--auth', 'none'],
    ...['telemetry', 'update-check', 'proxy', 'getting-started-override'].map(
      (it) => `--disable-${it}`,
    ),
    // Without this, the workbench ignores `extensionTestsPath`.
    ...['--vscode-option', 'enable-smoke-test-driver'],
  ];
  const server = spawn(launcher, [...folders, ...options], { env, detached: true });
  const exited = once(server, 'exit');
  const kill = () => server.exitCode === null && process.kill(-server.pid!);
  process.once('exit', kill);
  let output = '';
  const url = await new Promise<string>((resolve, reject) => {
    for (const stream of [server.stdout, server.stderr])
      stream.on('data', (data) => {
        const found = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec((output += data));
        if (found) resolve(found[1]);
      });
    exited.then(() => reject(new Error(`code-server exited:\n${output}`)));
  });
  async function stop() {
    process.off('exit', kill);
    kill();
    await exited;
    rmSync(home, { recursive: true, force: true, maxRetries: 10 });
  }
  return { url, home, stop };
}

export async function setup(project: TestProject) {
  const { stop, ...server } = await startServer();
  project.provide('server', server);
  return stop;
}
