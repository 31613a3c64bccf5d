// The engine beside gcc and Spin. Times are on the wall clock, the best of a few rounds.

import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Reviewer } from '../src/host/reviewer';
import { buildPeer, HEADER, ITERATOR, SANITIZERS } from '../test/system/trees/iterator-peer';
import { diffOf, kernelTree } from '../test/system/trees/trees';
import { compile, series } from './compile';
import { expect, isWanted, row, rowCount } from './rows';

const RUNS = 13_762_574;
const scratch = mkdtempSync(join(tmpdir(), 'patchsim-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
const reviewer = new Reviewer();

async function timed(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

async function best(rounds: number, work: () => unknown): Promise<number> {
  const times = [];
  for (let round = 0; round < rounds; round++) times.push(await timed(work));
  return Math.min(...times);
}

async function iterator(): Promise<void> {
  const tree = kernelTree('6.12');
  const content = readFileSync(join(tree, HEADER), 'utf8');
  const config = { EVERY_PATTERN: '16', EVERY_STOP: '0', EVERY_CLEARED: '0', WORD_EDGES: '0' };
  const request = {
    name: HEADER,
    content,
    function: ITERATOR,
    scenario: 'sbitmap-iterator',
    config,
  };
  const ours = (threads: number): Promise<number> =>
    best(4, async () => {
      const [result] = (await reviewer.review(request, { tree, threads })).results;
      expect(
        result.verdict === 'holds' && result.stats.runs === RUNS,
        JSON.stringify(result.stats),
      );
    });
  const theirs = (flags: string[]): Promise<number> => {
    const peer = buildPeer(tree, content, scratch, ['-O2', ...flags]);
    return best(3, () =>
      expect(Number(execFileSync(peer, ['1', '16', '0', '0'])) === RUNS, 'gcc made other runs'),
    );
  };
  const [one, all] = ['13,762,574 runs, one thread', '13,762,574 runs, all cores'];
  if (isWanted(one)) row(one, await ours(1), 'gcc -O2', await theirs([]));
  if (isWanted(all)) row(all, await ours(0), 'gcc -O2, sanitizers', await theirs(SANITIZERS));
}

/** Each click is on a patch not seen before, so only the tree's parse is warm. */
async function click(): Promise<void> {
  const tree = kernelTree('6.12');
  const header = readFileSync(join(tree, HEADER), 'utf8');
  const [first, whole, peer]: number[][] = [[], [], []];
  for (let round = 0; round < 15; round++) {
    const broken = header.replace(/ & ~sb->map\[index\]\.cleared;/, ` + 0 * ${round};`);
    const request = {
      name: 'a.patch',
      content: diffOf(HEADER, header, broken),
      function: ITERATOR,
      kind: 'inputs' as const,
    };
    const start = performance.now();
    const onEarly = (): number => (first[round] ??= performance.now() - start);
    const [result] = (await reviewer.review(request, { tree, onEarly })).results;
    whole.push(performance.now() - start);
    expect(result.findings[0]?.status === 'introduced', 'no counterexample');
    const run = (): void => {
      const { status } = spawnSync(buildPeer(tree, broken, scratch, ['-O2']), [
        '0',
        '12',
        '2',
        '1',
      ]);
      expect(status === 1, 'gcc saw no fault');
    };
    peer.push(await timed(run));
  }
  const median = (times: number[]): number => times.slice(4).sort((a, b) => a - b)[5];
  row('Warm click, first counterexample', median(first), 'gcc -O2, compile and run', median(peer));
  row('Warm click, both sides to the end', median(whole), 'the same', median(peer));
}

/** A new process with an empty cache. Gives its peak resident size, in megabytes. */
function checkProtocol(protocol: string, threads: number): number {
  const reportMemory =
    'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';
  const args = ['check', 'bench/timeout.sim.c', '--no-tree', '--json'];
  if (protocol === 'DAS') args.push('--config', 'CONFIG_DAS');
  if (threads > 0) args.push('--threads', String(threads));
  const { stdout, stderr } = spawnSync(
    process.execPath,
    ['--import', reportMemory, 'dist/cli.js', ...args],
    {
      encoding: 'utf8',
      env: { ...process.env, XDG_CACHE_HOME: mkdtempSync(join(scratch, 'cache-')) },
    },
  );
  expect(JSON.parse(stdout).results[0].verdict === 'holds', stdout.slice(0, 400));
  return Number(stderr.trim().split('\n').at(-1)) / 1024;
}

/** Both start cold, from source. Spin has one thread. */
async function spin(): Promise<void> {
  for (const protocol of ['GSTATE', 'DAS']) {
    const rows = [
      { work: `${protocol.toLowerCase()} protocol, all cores`, threads: 0 },
      { work: `${protocol.toLowerCase()} protocol, one thread`, threads: 1 },
    ].filter(({ work }) => isWanted(work));
    if (rows.length === 0) continue;
    const megabytes = [0, 0];
    const theirs = await best(2, () => {
      const run = (program: string, ...args: string[]): string =>
        execFileSync(program, args, { cwd: scratch, encoding: 'utf8' });
      run('spin', `-D${protocol}`, '-DN=2', '-DTWICE', '-a', resolve('bench/timeout.pml'));
      run('gcc', '-O2', '-w', '-DSAFETY', '-o', 'pan', 'pan.c');
      const output = run('./pan', '-E', '-m100000');
      expect(output.includes('errors: 0'), output);
      megabytes[1] = Number(/([\d.]+)\s+total actual memory/.exec(output)?.[1]);
    });
    for (const { work, threads } of rows) {
      const ours = await best(2, () => (megabytes[0] = checkProtocol(protocol, threads)));
      row(work, ours, 'Spin', theirs);
      row('  its memory', megabytes[0], 'Spin', megabytes[1], 'MB');
    }
  }
}

const part = { iterator, click, spin, compile, series }[process.argv[2]];
if (!part) throw new Error(`There is no benchmark "${process.argv[2]}"`);
void part()
  .then(() => expect(rowCount > 0, `no row has "${process.argv[3]}" in its name`))
  .finally(() => reviewer.dispose());
