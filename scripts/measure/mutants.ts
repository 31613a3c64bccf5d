// One-token mutants of the bitmap files. Of those that gcc with sanitizers tells from the original,
// how many does `compare` flag, as `differs` or with a finding?
//
// Arguments: versions, files to keep to, the number of mutants to draw for each (default all), and `seed=N`.

import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Random } from '../../src/checks/compare/inputs/random';
import { outlineOf } from '../../src/source/index/symbols';
import { diffOf } from '../../test/system/trees/trees';
import { BITMAP_FILES, blames, check, share, sourceOf, versionsIn, type Version } from './common';

const HERE = join(__dirname, '../../scripts/measure');
const HEADERS = ['include/linux/bitmap.h', 'include/linux/find.h'];
const FLAGS =
  '-w -fsanitize=address,undefined -fno-sanitize=shift-base -fno-sanitize-recover=all -fno-strict-overflow -funsigned-char';
const SWAPS: Record<string, string[]> = {
  '<': ['<=', '>'], '<=': ['<'], '>': ['>=', '<'], '>=': ['>'], '==': ['!='], '!=': ['=='],
  '+': ['-'], '-': ['+'], '*': ['+'], '/': ['%'], '%': ['/'], '++': ['--'], '--': ['++'],
  '&': ['|'], '|': ['&', '^'], '^': ['|'], '<<': ['>>'], '>>': ['<<'], '&&': ['||'], '||': ['&&'],
  '+=': ['-=', '='], '-=': ['+='], '|=': ['&=', '='], '&=': ['|=', '='], '<<=': ['>>='], '>>=': ['<<='],
  '!': [''], '~': [''], true: ['false'], false: ['true'], break: ['continue'], continue: ['break'],
  min: ['max'], '1UL': ['1U', '2UL'], '1U': ['2U'], '0UL': ['0U', '1UL'],
}; // prettier-ignore
const TOKEN =
  /\/\*[^]*?\*\/|"(?:\\.|[^"])*"|'(?:\\.|[^'])'|^#.*|\w+|->|<<=|>>=|\+\+|--|<<|>>|&&|\|\||[-+*/%&|^<>=!]=|\S/gm;

interface Mutant {
  path: string;
  at: number;
  from: string;
  to: string;
}

/** In the bodies of functions and macros. */
function mutantsOf(version: Version, path: string): Mutant[] {
  const file = sourceOf(version, path);
  return outlineOf(file).items.flatMap(({ kind, start, end }) => {
    if (kind !== 'function' && kind !== 'macro') return [];
    const head = kind === 'macro' ? /^#\s*define\s+\w+(\([^)]*\))?/ : /^[^{]*/;
    const body = start + (head.exec(file.text.slice(start, end))?.[0].length ?? 0);
    return [...file.text.slice(body, end).matchAll(TOKEN)].flatMap(({ 0: from, index }) => {
      const at = body + index;
      // `*` and `&` before a name, with no space, are not arithmetic.
      if (/^[*&]$/.test(from) && file.text[at + 1] !== ' ' && !/\w/.test(file.text[at - 1] ?? ''))
        return [];
      const numbers = /^\d+$/.test(from)
        ? [+from + 1, +from - 1].filter((n) => n >= 0).map(String)
        : [];
      return (Object.hasOwn(SWAPS, from) ? (SWAPS[from] ?? []) : numbers).map((to) => ({
        path,
        at,
        from,
        to,
      }));
    });
  });
}

/** The four files and the driver, built by gcc, with one file at a time replaced. */
class Oracle {
  private readonly digests = new Map<string, string>();
  private readonly sources = [...BITMAP_FILES.filter((path) => path.endsWith('.c')), 'driver.c'];

  constructor(
    private readonly version: Version,
    private readonly folder: string,
  ) {
    const files = [...BITMAP_FILES, ...HEADERS].map((path) => sourceOf(version, path));
    // The shim stands for every other header.
    for (const { name, quoted } of files.flatMap((file) => outlineOf(file).includes))
      if (!/^linux\/(errno|limits|types|stddef)/.test(name))
        this.write(join(quoted ? 'lib' : 'include', name), '');
    for (const { path, text } of files) this.write(path, text);
    this.write('driver.c', `#include "${join(HERE, 'driver.c')}"\n`);
    for (const source of this.sources)
      execFileSync('gcc', this.compiling(source, `${source}.o`), { cwd: folder });
    for (const path of BITMAP_FILES) {
      const digest = this.run(path, []);
      if (!/^[\da-f]+\n$/.test(digest)) throw new Error(`The original ${path} fails: ${digest}`);
      this.digests.set(path, digest);
    }
  }

  private write(path: string, text: string): void {
    mkdirSync(dirname(join(this.folder, path)), { recursive: true });
    writeFileSync(join(this.folder, path), text);
  }

  private compiling(source: string, object: string): string[] {
    return [
      ...FLAGS.split(' '),
      '-Iinclude',
      '-include',
      join(HERE, 'shim.h'),
      '-c',
      source,
      '-o',
      object,
    ];
  }

  private run(path: string, rebuilt: string[]): string {
    const objects = this.sources.map(
      (source) => `${source}${rebuilt.includes(source) ? '.mutant' : ''}.o`,
    );
    const cwd = this.folder;
    execFileSync('gcc', [...FLAGS.split(' '), ...objects, '-o', 'driver'], { cwd });
    const env = { ASAN_OPTIONS: 'detect_leaks=0:symbolize=0:max_allocation_size_mb=64' };
    const { stdout, stderr, signal } = spawnSync('./driver', [path], {
      cwd,
      env,
      encoding: 'utf8',
    });
    return `${stdout}${stderr}${signal ?? ''}`;
  }

  /** Undefined if the mutant does not compile. */
  tells(path: string, text: string): boolean | undefined {
    const rebuilt = path.endsWith('.h') ? ['lib/sbitmap.c', 'driver.c'] : [path];
    this.write(path, text);
    const compiles = rebuilt.every(
      (source) =>
        spawnSync('gcc', this.compiling(source, `${source}.mutant.o`), { cwd: this.folder })
          .status === 0,
    );
    this.write(path, sourceOf(this.version, path).text);
    return compiles ? this.run(path, rebuilt) !== this.digests.get(path) : undefined;
  }
}

export async function main(args: string[], folder: string): Promise<void> {
  const wanted = Number(args.find((arg) => /^\d+$/.test(arg)) ?? Infinity);
  const seed = Number(args.find((arg) => arg.startsWith('seed='))?.slice('seed='.length) ?? 0);
  const named = BITMAP_FILES.filter((path) => args.includes(path));
  for (const version of versionsIn(args)) {
    const oracle = new Oracle(version, join(folder, version));
    const all = (named.length > 0 ? named : BITMAP_FILES).flatMap((path) =>
      mutantsOf(version, path),
    );
    const random = new Random(seed * 1e6);
    const shuffled = all
      .map((mutant) => ({ mutant, key: random.word() }))
      .sort((a, b) => a.key - b.key);
    const totals = { compiled: 0, told: 0, flagged: 0, blamed: 0 };
    for (const { mutant } of shuffled.slice(0, wanted)) {
      const { path, at, from, to } = mutant;
      const { text } = sourceOf(version, path);
      const mutated = text.slice(0, at) + to + text.slice(at + from.length);
      const told = oracle.tells(path, mutated);
      if (told !== undefined) totals.compiled++;
      if (!told) continue;
      const content = diffOf(path, text, mutated);
      const report = await check(version, { name: 'mutant.patch', content, scenario: 'compare' });
      const isFreordered =
        blames(report) || report.results.some(({ verdict }) => verdict === 'differs');
      totals.told++;
      totals.flagged += Number(isFreordered);
      totals.blamed += Number(blames(report));
      if (totals.told % 100 === 0) console.log(`  so far: ${share(totals.flagged, totals.told)}`);
      if (isFreordered) continue;
      const line = text.slice(0, at).split('\n').length;
      console.log(
        `  missed ${path}:${line}, "${from}" to "${to}": ${mutated.split('\n')[line - 1]?.trim()}`,
      );
      for (const { subject, verdict, reason } of report.results)
        console.log(`    ${subject} ${verdict} ${reason ?? ''}`);
    }
    const drawn = Math.min(wanted, all.length);
    console.log(
      `${version}: ${drawn} drawn of ${all.length}, ${totals.compiled} compile, gcc tells ${totals.told}`,
    );
    console.log(
      `${version}: flagged ${share(totals.flagged, totals.told)}, ${totals.blamed} of them with a finding`,
    );
  }
}
