import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { Cache } from '../../src/host/cache';
import { CacheFolder, defaultCacheFolder } from '../../src/host/cache-folder';
import { Reviewer } from '../../src/host/reviewer';
import { check, CLI, EXAMPLE } from '../cli/run';

const scratch = fs.mkdtempSync(join(tmpdir(), 'patchsim-cache-'));
afterAll(() => fs.rmSync(scratch, { recursive: true }));
const newFolder = () => fs.mkdtempSync(join(scratch, 'folder-'));
const filesIn = (folder: string) => fs.readdirSync(folder).map((name) => join(folder, name));
const open = (folder: string, version = 'one', maxBytes?: number) =>
  new Cache(new CacheFolder(folder, version, maxBytes));

function saved(folder: string, entry: unknown, group = 'a.c', maxBytes?: number) {
  const cache = open(folder, 'one', maxBytes);
  cache.add(group, 'key', entry);
  cache.save();
  return cache;
}

test('an entry is read back by the same version only', () => {
  const folder = newFolder();
  saved(folder, { value: 1n, fields: Uint16Array.of(7) });
  expect([...open(folder).get('a.c', 'key')]).toEqual([{ value: 1n, fields: Uint16Array.of(7) }]);
  expect([...open(folder, 'two').get('a.c', 'key')]).toEqual([]);
});

test.each([
  ['cut short', (bytes: Buffer) => bytes.subarray(0, -1)],
  ['empty', () => Buffer.alloc(0)],
  [
    'altered',
    (bytes: Buffer) => Buffer.from(bytes.toString('latin1').replace('old', 'odd'), 'latin1'),
  ],
])('a file that is %s is missing, and is then replaced', (_, damage) => {
  const folder = newFolder();
  saved(folder, 'old');
  const [file] = filesIn(folder);
  fs.writeFileSync(file, damage(fs.readFileSync(file)));
  expect([...open(folder).get('a.c', 'key')]).toEqual([]);
  saved(folder, 'new');
  expect([...open(folder).get('a.c', 'key')]).toEqual(['new']);
});

test('two writers keep what the other has added', () => {
  const folder = newFolder();
  const [first, second] = [open(folder), open(folder)];
  first.add('a.c', 'key', 1);
  second.add('a.c', 'key', 2);
  first.save();
  second.save();
  first.refresh();
  expect([...first.get('a.c', 'key')]).toEqual([2, 1]);
});

test('the folder stays within its bound, and loses only its own oldest files', () => {
  const folder = newFolder();
  fs.writeFileSync(join(folder, 'notes.txt'), 'x'.repeat(9000));
  fs.mkdirSync(join(folder, 'linux-source'));
  for (const group of ['a.c', 'b.c', 'c.c']) {
    for (const file of filesIn(folder))
      fs.utimesSync(file, 0, fs.statSync(file).mtimeMs / 1000 - 60);
    saved(folder, 'x'.repeat(1000), group, 2500);
  }
  const kept = ['a.c', 'b.c', 'c.c'].map((group) => [...open(folder).get(group, 'key')].length);
  expect(kept).toEqual([0, 1, 1]);
  expect(fs.readdirSync(folder)).toEqual(expect.arrayContaining(['notes.txt', 'linux-source']));
});

test.each([
  ['linux', { XDG_CACHE_HOME: '/x' }, /^.x.patchsim.code$/],
  ['linux', { XDG_CACHE_HOME: 'relative' }, /.\.cache.patchsim.code$/],
  ['darwin', {}, /Library.Caches.patchsim.code$/],
  ['win32', { LOCALAPPDATA: '/local' }, /^.local.patchsim.code$/],
  ['linux', { PATCHSIM_CACHE: '/mine', XDG_CACHE_HOME: '/x' }, /^.mine.code$/],
] as const)('on %s with %o the folder is %s', (platform, env, expected) => {
  expect(defaultCacheFolder(env, platform)).toMatch(expected);
});

describe('warming', () => {
  const request = { name: 'a.patch', content: fs.readFileSync(EXAMPLE) };

  test('fills the folder with no review', async () => {
    const [cache, reviewer] = [newFolder(), new Reviewer()];
    reviewer.warm(request, { cache });
    await vi.waitUntil(() => fs.readdirSync(cache).length > 0, { timeout: 60_000 });
    reviewer.dispose();
  });

  test('gives way to a review, and input that cannot be read does no harm', async () => {
    const reviewer = new Reviewer();
    const content = 'void sim_main(void) { sim_check(0, "mine", "it fails"); }';
    for (const warmed of [request, { name: 'b.patch', content: '' }]) {
      reviewer.warm(warmed, {});
      await setImmediate();
      const { results } = await reviewer.review({ name: 'mine.sim.c', content });
      expect(results.map(({ findings }) => findings[0].property)).toEqual(['mine']);
    }
    reviewer.dispose();
  });
});

describe('the command line', () => {
  const scenario = join(scratch, 'square.sim.c');
  fs.writeFileSync(
    scenario,
    `static int square(int n) { return n * n; }
    void sim_main(void) { sim_check(square(3) == 6, "square", "it is %d", square(3)); }`,
  );
  const args = [scenario, '--no-tree', '--json'];
  const envWith = (folder: string) => ({ ...process.env, PATCHSIM_CACHE: folder });
  const report = (folder: string, ...more: string[]) => {
    const { status, stdout, stderr } = check([...args, ...more], { env: envWith(folder) });
    expect([status, stderr]).toEqual([1, '']);
    return stdout.replace(/"ms": \d+/g, '');
  };

  test('gives one report with the cache off, shared by two processes, warm and unwritable', async () => {
    const folder = newFolder();
    const expected = report(folder, '--no-cache');
    expect(fs.readdirSync(folder)).toEqual([]);

    const other = spawn(process.execPath, [CLI, 'check', ...args], {
      env: envWith(folder),
      stdio: 'ignore',
    });
    expect(report(folder)).toBe(expected);
    expect(await once(other, 'exit')).toEqual([1, null]);
    const stamps = () => filesIn(join(folder, 'code')).map((file) => fs.statSync(file).ino);
    const cold = stamps();
    // The scenario and the primitives. The runtime was compiled by the build.
    expect(cold.length).toBeGreaterThan(0);
    expect(cold.length).toBeLessThan(5);
    expect(report(folder)).toBe(expected);
    expect(stamps()).toEqual(cold);

    // Not even root can make a folder inside a file.
    fs.writeFileSync(join(folder, 'file'), '');
    expect(report(join(folder, 'file'))).toBe(expected);
  });
});
