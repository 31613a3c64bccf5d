// Asks which commit of the workspace's repository to review.

import * as vscode from 'vscode';
import { latestCommits } from '../../host';

const MOST_COMMITS = 200;

export async function pickCommit(folder: vscode.Uri): Promise<string | undefined> {
  const commits = (await latestCommits(folder.fsPath, MOST_COMMITS)).map(({ id, subject }) => ({
    label: subject,
    description: id,
  }));
  const other = { label: 'Another revision…', description: undefined, alwaysShow: true };
  const options = { placeHolder: 'The commit to review', matchOnDescription: true };
  const picked = await vscode.window.showQuickPick([...commits, other], options);
  if (picked !== other) return picked?.description;
  return vscode.window.showInputBox({ prompt: 'A commit, such as HEAD~3 or 8c2def893afc' });
}
