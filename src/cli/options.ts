// The options of `patchsim check`, and what makes each valid.

import { Command, InvalidArgumentError, Option } from 'commander';

const FORMATS = ['text', 'json', 'sarif', 'github', 'reply', 'html', 'b4'] as const;

export interface CheckOptions {
  /** False with `--no-tree`. */
  tree?: string | false;
  function?: string;
  scenario?: string;
  memory?: 'sc' | 'weak';
  bits?: '32' | '64';
  timeout?: number;
  threads?: number;
  /** False with `--no-cache`. */
  cache: boolean;
  config?: Record<string, string>;
  line?: number;
  alternative?: string;
  barrier?: number;
  reproducer?: string;
  format: (typeof FORMATS)[number];
  json?: boolean;
  fullTrace?: boolean;
}

function seconds(text: string): number {
  const value = Number(text);
  if (value > 0 && Number.isFinite(value)) return value;
  throw new InvalidArgumentError('Give a number of seconds above 0.');
}

function lineNumber(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a line number, from 1.');
}

function threadCount(text: string): number {
  if (/^[1-9]\d?$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a number of threads, from 1 to 99.');
}

function configOption(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value = 'y'] = /^(CONFIG_\w+)(?:=(.+))?$/.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Give CONFIG_NAME or CONFIG_NAME=value.');
  // As in the kernel's autoconf.h: `y` is 1, `m` defines another name, and `n` defines nothing.
  const { [name]: _replaced, ...others } = earlier;
  if (value === 'n') return others;
  if (value === 'm') return { ...others, [`${name}_MODULE`]: '1' };
  return { ...others, [name]: value === 'y' ? '1' : value };
}

const EXIT_STATUS = `
Exit status:
  0  nothing to blame on the change
  1  a finding that is introduced or present
  2  bad usage or unreadable input
  3  a check was inconclusive, or nothing could be checked`;

export function addCheckCommand(program: Command): Command {
  return program
    .command('check')
    .description('run the code of a change, before and after, and show what breaks it')
    .argument(
      '<file>',
      'a patch, mail, mbox, archive page, C file, litmus test or saved report; - reads standard input',
    )
    .option(
      '--tree <dir>',
      'the source tree (default: the kernel tree that holds the file or the current folder)',
    )
    .option('--no-tree', 'use the input alone')
    .option('--function <name>', 'check only this function')
    .option('--line <line>', 'check only the change at this line of the input', lineNumber)
    .option('--scenario <name|file>', 'run only this scenario')
    .addOption(
      new Option(
        '--memory <model>',
        'the memory model (default: sc, and weak where ordering changes)',
      ).choices(['sc', 'weak']),
    )
    .addOption(new Option('--bits <n>', 'the width of a long (default: 64)').choices(['64', '32']))
    .option('--timeout <seconds>', 'the time for each check', seconds)
    .option('--threads <n>', 'threads for a search (default: one a core, up to 8)', threadCount)
    .option('--no-cache', 'compile everything afresh, and keep nothing')
    .option('--config <CONFIG_X[=v]>', 'set a kernel option; may be repeated', configOption)
    .option('--alternative <file>', 'check this text in place of the function, against the patch')
    .option(
      '--barrier <line>',
      'compare the code with and without the barrier on this line',
      lineNumber,
    )
    .option('--reproducer <file>', 'write a C program that shows the first loop finding')
    .addOption(new Option('--format <format>', 'what to print').choices(FORMATS).default('text'))
    .addOption(new Option('--json', 'the same as --format json').conflicts('format'))
    .option('--full-trace', 'print every step in the text format')
    .addHelpText('after', EXIT_STATUS);
}
