import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import * as vscode from 'vscode';
import type { Report } from '../../../../src/model/report';

export const cases = new Map<string, () => Promise<void>>();

export function test(name: string, body: () => Promise<void>) {
  cases.set(name, body);
}

export const execute = vscode.commands.executeCommand;

export function file(path: string) {
  return vscode.Uri.joinPath(vscode.workspace.workspaceFolders![0].uri, path);
}

export async function open(path: string) {
  await vscode.extensions.getExtension('patchsim.patchsim')!.activate();
  return (await vscode.window.showTextDocument(file(path))).document;
}

/** Repeats `check` until it passes. */
export async function eventually<T>(check: () => T | Thenable<T>): Promise<T> {
  for (const end = Date.now() + 30_000; ; await setTimeout(50))
    try {
      return await check();
    } catch (error) {
      if (Date.now() > end) throw error;
    }
}

export function lenses({ uri }: vscode.TextDocument) {
  return execute<vscode.CodeLens[]>('vscode.executeCodeLensProvider', uri);
}

export async function titles(document: vscode.TextDocument) {
  return (await lenses(document)).map(({ command }) =>
    command!.title.replace(/^\$\(.*?\)\S* /, ''),
  );
}

export async function click(document: vscode.TextDocument, title: string): Promise<Report> {
  const found = (await lenses(document)).find(({ command }) => command!.title.includes(title));
  assert(found, `No lens "${title}" among ${await titles(document)}`);
  return execute(found.command!.command, ...(found.command!.arguments ?? []));
}

export function findings({ results }: Report) {
  return results.flatMap((result) => result.findings.map((it) => `${it.property} ${it.status}`));
}

export function problems({ uri }: vscode.TextDocument) {
  return vscode.languages.getDiagnostics(uri).filter(({ source }) => source === 'Patchsim');
}

export function rangeOf(document: vscode.TextDocument, text: string) {
  const at = document.getText().indexOf(text);
  assert(at >= 0, `No "${text}" in ${document.uri}`);
  return new vscode.Range(document.positionAt(at), document.positionAt(at + text.length));
}

export async function replace(document: vscode.TextDocument, from: string, to: string) {
  const edit = new vscode.WorkspaceEdit();
  edit.replace(document.uri, rangeOf(document, from), to);
  assert(await vscode.workspace.applyEdit(edit));
}

/** The hover at the start of `text`. */
export async function hover(document: vscode.TextDocument, text: string) {
  const { start } = rangeOf(document, text);
  const hovers = await execute<vscode.Hover[]>('vscode.executeHoverProvider', document.uri, start);
  return hovers
    .flatMap(({ contents }) => contents.map((part) => (part as vscode.MarkdownString).value))
    .join('\n');
}
