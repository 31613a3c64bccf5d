import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PRELUDE } from './expressions';

// The sanitizer stops a program that the generator should not have made.
const FLAGS =
  '-w -O0 -fwrapv -fno-strict-aliasing -fsanitize=undefined -fsanitize-undefined-trap-on-error';

/** What each program's `test()` returns, from one run of gcc. */
export function gccValues(programs: string[]): bigint[] {
  const source = [
    PRELUDE,
    ...programs.map((program, at) => `#define test test${at}\n${program}\n#undef test`),
    'int main(void) {',
    ...programs.map((_, at) => `__builtin_printf("%llu\\n", test${at}());`),
    '}',
  ];
  const folder = mkdtempSync(join(tmpdir(), 'patchsim-'));
  try {
    const binary = join(folder, 'programs');
    execFileSync('gcc', [...FLAGS.split(' '), '-o', binary, '-xc', '-'], {
      input: source.join('\n'),
    });
    return execFileSync(binary, { encoding: 'utf8' }).trim().split('\n').map(BigInt);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
