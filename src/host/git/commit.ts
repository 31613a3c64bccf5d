// A commit as a patch. Only git's plumbing is used, which takes no notice of how the user likes
// diffs and logs to look.

import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { InputError } from '../../mail/errors';
import { MAX_INPUT_BYTES } from '../../mail/decode/text';

async function git(cwd: string, ...args: string[]): Promise<string> {
  const { GIT_DIFF_OPTS: _context, ...env } = process.env;
  try {
    const options = { cwd, env, maxBuffer: MAX_INPUT_BYTES };
    const plain = ['-c', 'diff.suppressBlankEmpty=false'];
    return (await promisify(execFile)('git', [...plain, ...args], options)).stdout;
  } catch (error) {
    const { stderr, message, code } = error as Error & { stderr?: string; code?: unknown };
    if (code === 'ERR_CHILD_PROCESS_STDIO_MAXBUFFER')
      throw new InputError('The diff of that commit is larger than the limit of 64 MB.');
    throw new InputError(`git ${args[0]} failed: ${stderr?.trim().split('\n')[0] || message}`);
  }
}

/** What `format` makes of each commit. `rev-list` puts a line of its own before each. */
async function formatted(folder: string, format: string, ...args: string[]): Promise<string[]> {
  const text = await git(
    folder,
    'rev-list',
    '--encoding=UTF-8',
    `--format=%x00${format}%x00`,
    ...args,
    '--',
  );
  return text.split('\0').filter((_, at) => at % 2 === 1);
}

/** The latest commits of the checkout, less merges. */
export async function latestCommits(
  folder: string,
  count: number,
): Promise<{ id: string; subject: string }[]> {
  const lines = await formatted(folder, '%h %s', `-${count}`, '--no-merges', 'HEAD');
  return lines.map((line) => ({ id: line.replace(/ .*/, ''), subject: line.replace(/^\S+ /, '') }));
}

/** The mail that `git format-patch` would write. A merge is compared with its first parent. */
export async function commitPatch(folder: string, revision: string): Promise<string> {
  const name = ['--verify', '--quiet', '--end-of-options', `${revision}^{commit}`];
  // This fails with git's own reason where there is no repository.
  await git(folder, 'rev-parse', '--git-dir');
  const id = (await git(folder, 'rev-parse', ...name).catch(() => '')).trim();
  if (!/^[0-9a-f]+$/.test(id))
    throw new InputError(`"${revision}" is not a commit of this repository.`);
  const [fields = ''] = await formatted(folder, '%P%n%an <%ae>%n%aD%n%s%n%b', '-1', id);
  const [known = '', author, date, subject, ...body] = fields.split('\n');
  const [parent, merged] = known.split(' ').filter(Boolean);
  // Git shows the oldest commit of a shallow clone as a root, which adds every file of the tree.
  const [header = ''] = parent ? [] : (await git(folder, 'cat-file', 'commit', id)).split('\n\n');
  if (/^parent /m.test(header))
    throw new InputError(
      `This clone is shallow and lacks the parent of ${id.slice(0, 12)}, so what that commit changed is not known. Run "git fetch --deepen=1" first.`,
    );
  const form = ['-p', '-M', '--no-commit-id', '--full-index', '--function-context'];
  const diff = await git(folder, 'diff-tree', ...form, parent ?? '--root', id, '--');
  if (diff === '') throw new InputError(`Commit ${id.slice(0, 12)} changes no file.`);
  return [
    `From ${id} Mon Sep 17 00:00:00 2001`,
    `From: ${author}`,
    `Date: ${date}`,
    `Subject: [PATCH] ${subject}${merged ? ' (against its first parent)' : ''}`,
    '',
    ...body,
    '---',
    diff,
  ].join('\n');
}
