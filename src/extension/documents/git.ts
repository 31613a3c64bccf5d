// A commit of the workspace's repository, as a patch.

import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import * as vscode from 'vscode';
import { InputError } from '../../checks/request';

const MOST_COMMITS = 200;

async function git(folder: vscode.Uri, ...args: string[]): Promise<string> {
  if (!vscode.workspace.isTrusted)
    throw new InputError(
      'Patchsim runs no git in Restricted Mode. Trust the workspace to review a commit.',
    );
  try {
    const options = { cwd: folder.fsPath, maxBuffer: 64 << 20 };
    return (await promisify(execFile)('git', args, options)).stdout;
  } catch (error) {
    const { stderr, message } = error as Error & { stderr?: string };
    throw new InputError(`git ${args[0]} failed: ${stderr?.trim().split('\n')[0] || message}`);
  }
}

export async function pickCommit(folder: vscode.Uri): Promise<string | undefined> {
  const log = await git(
    folder,
    'log',
    `-${MOST_COMMITS}`,
    '--no-merges',
    '--no-show-signature',
    '--format=%h %s',
  );
  const commits = log
    .split('\n')
    .filter(Boolean)
    .map((line) => ({ label: line.replace(/^\S+ /, ''), description: line.split(' ')[0] }));
  const other = { label: 'Another revision…', description: undefined, alwaysShow: true };
  const options = { placeHolder: 'The commit to review', matchOnDescription: true };
  const picked = await vscode.window.showQuickPick([...commits, other], options);
  if (picked !== other) return picked?.description;
  return vscode.window.showInputBox({ prompt: 'A commit, such as HEAD~3 or 8c2def893afc' });
}

export function commitPatch(folder: vscode.Uri, revision: string): Promise<string> {
  // These undo whatever the user's configuration does to a diff.
  const plain = [
    '--no-color',
    '--no-ext-diff',
    '--no-textconv',
    '--src-prefix=a/',
    '--dst-prefix=b/',
  ];
  const form = ['--format=email', '--no-show-signature', '--full-index', '--function-context'];
  return git(folder, 'show', ...plain, ...form, '--end-of-options', `${revision}^{commit}`, '--');
}
