// Read-only documents: rebuilt mail, the clipboard, a commit, or the source that a report holds.

import * as vscode from 'vscode';

export const SCHEME = 'patchsim';

export class VirtualDocuments implements vscode.TextDocumentContentProvider {
  private readonly entries = new Map<string, { name: string; text: string; near?: vscode.Uri }>();

  provideTextDocumentContent(uri: vscode.Uri): string {
    const entry = this.entries.get(uri.query);
    if (!entry) throw new Error('Patchsim keeps this text only until the window is closed.');
    return entry.text;
  }

  /** `near` is the file or folder that it came from, whose tree it is checked against. */
  open(name: string, text: string, near?: vscode.Uri): Thenable<vscode.TextDocument> {
    const same = [...this.entries].find(
      ([, entry]) => entry.name === name && entry.text === text && entry.near?.path === near?.path,
    );
    const query = same?.[0] ?? String(this.entries.size);
    this.entries.set(query, { name, text, near });
    return vscode.workspace.openTextDocument(
      vscode.Uri.from({ scheme: SCHEME, path: `/${name.replaceAll('/', '∕')}`, query }),
    );
  }

  originOf(uri: vscode.Uri): vscode.Uri | undefined {
    return uri.scheme === SCHEME ? this.entries.get(uri.query)?.near : uri;
  }
}
