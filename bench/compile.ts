// Reviews of real blk-mq, beside the first release, which is built from git for the purpose.

import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Worker } from 'node:worker_threads';
import { WORKER_ROOM } from '../src/host/helpers';
import type { Reply } from '../src/host/messages';
import { kernelTree, makePatch } from '../test/system/trees/trees';
import { expect, isWanted, row } from './rows';

const RELEASE = '1d2c741';
const SERIES = 20;
const REPORT_USAGE =
  'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';

const scratch = mkdtempSync(join(tmpdir(), 'patchsim-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
const tree = kernelTree('6.12');
const ours = resolve('dist');
const newCache = (): string => mkdtempSync(join(scratch, 'cache-'));

function buildRelease(): string {
  const root = join(scratch, RELEASE);
  mkdirSync(root);
  const input = execFileSync('git', ['archive', RELEASE], { maxBuffer: 1 << 28 });
  execFileSync('tar', ['-x', '-C', root], { input });
  symlinkSync(resolve('node_modules'), join(root, 'node_modules'));
  execFileSync(process.execPath, [join(root, 'scripts/build.mjs')]);
  return join(root, 'dist');
}

/** Adds a harmless line to the end of a function. */
function patchTo(path: string, name: string, line = 'barrier();'): string {
  const body = new RegExp(`^\\w.*\\b${name}\\([^;{]*\\{[^]*?\\n(?=\\})`, 'm');
  return makePatch(tree, path, (text) => text.replace(body, `$&\t${line}\n`));
}

const WARMING = patchTo('block/blk-mq.c', '__blk_mq_free_request');
const PATCHES = {
  'request-lifecycle': patchTo('block/blk-mq.c', 'blk_mq_start_request'),
  'ordering-dispatch': patchTo('block/blk-mq.c', 'blk_mq_run_hw_queue'),
  'shared-tags': patchTo('block/blk-mq-tag.c', '__blk_mq_tag_busy'),
};

/** One process on one thread. The time is that of all its threads, V8's own included. */
function cost(dist: string, patch: string, scenario: string, cache: string) {
  const file = join(scratch, 'a.patch');
  writeFileSync(file, patch);
  const options = ['--tree', tree, '--scenario', scenario, '--threads', '1', '--json'];
  const { stdout, stderr } = spawnSync(
    process.execPath,
    ['--import', REPORT_USAGE, join(dist, 'cli.js'), 'check', file, ...options],
    { encoding: 'utf8', maxBuffer: 1 << 28, env: { ...process.env, PATCHSIM_CACHE: cache } },
  );
  const { results } = JSON.parse(stdout) as { results: { stats: { states: number } }[] };
  expect(
    results.length > 0 && results.every(({ stats }) => stats.states > 0),
    `${scenario} searched nothing`,
  );
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stderr.trim().split('\n').at(-1) ?? '');
  return {
    ms: (userCPUTime + systemCPUTime) / 1000,
    megabytes: maxRSS / 1024,
    results: results.length,
  };
}

function scenarios(release: string): void {
  for (const [scenario, patch] of Object.entries(PATCHES)) {
    if (!isWanted(scenario)) continue;
    const warmed = newCache();
    cost(ours, WARMING, scenario, warmed);
    const warm = cost(ours, patch, scenario, warmed);
    const theirs = cost(release, patch, scenario, warmed);
    const cold = cost(ours, patch, scenario, newCache());
    row(`${scenario}, warm, CPU`, warm.ms, RELEASE, theirs.ms);
    row(`${scenario}, cold, CPU`, cold.ms, RELEASE, theirs.ms);
    row(`${scenario}, cold, memory`, cold.megabytes, RELEASE, theirs.megabytes, 'MB');
  }
}

/** As in the editor: one worker reviews a whole patch, and is then given another. */
async function timeToFirstResult(dist: string): Promise<number> {
  const worker = new Worker(join(dist, 'worker.js'), { resourceLimits: WORKER_ROOM });
  const host = { tree, cache: newCache() };
  const until = (content: string, kinds: Reply['kind'][]): Promise<void> =>
    new Promise((done, fail) => {
      worker.removeAllListeners('message').on('message', (reply: Reply) => {
        if (reply.kind === 'failed') fail(new Error(reply.message));
        else if (kinds.includes(reply.kind)) done();
      });
      worker.postMessage({ request: { name: 'a.patch', content }, host });
    });
  try {
    await until(WARMING, ['done']);
    const start = performance.now();
    await until(PATCHES['request-lifecycle'], ['early', 'finished', 'done']);
    return performance.now() - start;
  } finally {
    await worker.terminate();
  }
}

/** Twenty versions of one patch, in one mbox. */
export async function series(): Promise<void> {
  const [path, scenario] = ['block/blk-mq-tag.c', 'shared-tags'];
  const patches = Array.from({ length: SERIES }, (_, index) =>
    patchTo(path, '__blk_mq_tag_busy', `(void)${index};`),
  );
  const mbox = (count: number): string =>
    patches
      .slice(0, count)
      .map(
        (patch, at) =>
          `From a@b Thu Jan  1 00:00:00 2020\nSubject: [PATCH v${at + 1}] tags\n\n${patch}\n`,
      )
      .join('');
  const whole = cost(ours, mbox(SERIES), scenario, newCache());
  expect(whole.results === SERIES, `${whole.results} of the series were checked`);
  const [time, memory] = [`A series of ${SERIES}, CPU`, `A series of ${SERIES}, memory`];
  if (isWanted(time)) {
    const cache = newCache();
    const sum = patches.reduce((total, patch) => total + cost(ours, patch, scenario, cache).ms, 0);
    row(time, whole.ms, 'one at a time', sum);
  }
  if (isWanted(memory)) {
    const half = cost(ours, mbox(SERIES / 2), scenario, newCache());
    row(memory, whole.megabytes, 'its first half', half.megabytes, 'MB');
  }
}

export async function compile(): Promise<void> {
  const release = buildRelease();
  scenarios(release);
  const first = 'Whole patch, first result';
  if (isWanted(first))
    row(first, await timeToFirstResult(ours), RELEASE, await timeToFirstResult(release));
}
