// Ways in other than an open file: the clipboard, a commit, a compressed mailbox, an example.

import { basename } from 'node:path';
import * as vscode from 'vscode';
import { readInput } from '../../mail';
import { InputError } from '../../checks/request';
import { commitPatch } from '../../host';
import { pickCommit } from './git';
import type { VirtualDocuments } from './virtual';

type Opened = Promise<vscode.TextDocument | undefined>;

export async function openClipboard(virtual: VirtualDocuments): Opened {
  const text = await vscode.env.clipboard.readText();
  if (text.trim() === '') throw new InputError('The clipboard holds no text.');
  return virtual.open('Clipboard.eml', text);
}

export async function openCommit(virtual: VirtualDocuments, given?: string): Opened {
  const folders = vscode.workspace.workspaceFolders ?? [];
  if (folders.length === 0) throw new InputError('Open a git repository first.');
  if (!vscode.workspace.isTrusted)
    throw new InputError(
      'Patchsim runs no git in Restricted Mode. Trust the workspace to review a commit.',
    );
  const folder = folders.length > 1 ? await vscode.window.showWorkspaceFolderPick() : folders[0];
  const revision = folder && (given ?? (await pickCommit(folder.uri)));
  if (!folder || !revision) return undefined;
  const patch = await commitPatch(folder.uri.fsPath, revision);
  return virtual.open(`${revision}.patch`, patch, folder.uri);
}

/** Reads the bytes, for a file that the editor cannot show as text. */
export async function openFile(virtual: VirtualDocuments, given?: vscode.Uri): Opened {
  const uri = given ?? (await vscode.window.showOpenDialog({ openLabel: 'Review' }))?.[0];
  if (!uri) return undefined;
  if (/\.(?:[ch]|litmus)$/.test(uri.path)) return vscode.workspace.openTextDocument(uri);
  const { text, rebuilt } = await readInput(await vscode.workspace.fs.readFile(uri));
  const document = await vscode.workspace.openTextDocument(uri).then(undefined, () => undefined);
  if (document?.getText() === text) return document;
  return virtual.open(`${basename(uri.path)} (decoded).eml`, rebuilt ?? text, uri);
}

export async function openExample(examples: vscode.Uri, given?: string): Promise<void> {
  const names = (await vscode.workspace.fs.readDirectory(examples))
    .map(([name]) => name)
    .filter((name) => /\.(?:patch|diff|eml|mbox|litmus|c)$/.test(name));
  const describe = async (label: string): Promise<vscode.QuickPickItem> => {
    const text = new TextDecoder().decode(
      await vscode.workspace.fs.readFile(vscode.Uri.joinPath(examples, label)),
    );
    return { label, detail: /^Subject: (?:\[.*?\] )?(.*)/m.exec(text)?.[1] };
  };
  const name =
    given ??
    (
      await vscode.window.showQuickPick(Promise.all(names.map(describe)), {
        placeHolder: 'An example to open',
      })
    )?.label;
  if (name === undefined) return;
  if (!names.includes(name)) throw new InputError(`There is no example named ${name}.`);
  await vscode.window.showTextDocument(vscode.Uri.joinPath(examples, name), {
    viewColumn: vscode.ViewColumn.One,
  });
}
