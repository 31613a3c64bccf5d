// Tints added and removed lines, which C colouring alone would make hard to tell apart.

import * as vscode from 'vscode';
import { mayHoldCode, readInput } from '../../mail';

/** Past this, reading the text again after each edit would be felt. */
const MOST_LINES = 50_000;
const PAUSE_MS = 300;

function tint(color: string): vscode.TextEditorDecorationType {
  const backgroundColor = new vscode.ThemeColor(color);
  return vscode.window.createTextEditorDecorationType({ isWholeLine: true, backgroundColor });
}

export function tintHunks(): vscode.Disposable {
  const tints = {
    '+': tint('diffEditor.insertedLineBackground'),
    '-': tint('diffEditor.removedLineBackground'),
  };
  const paint = async (editor: vscode.TextEditor): Promise<void> => {
    const { document } = editor;
    const { languageId, lineCount } = document;
    if (!['diff', 'mail', 'plaintext'].includes(languageId) || lineCount > MOST_LINES) return;
    const text = document.getText();
    // The lens reports text that cannot be read.
    const input = mayHoldCode(text) ? await readInput(text).catch(() => undefined) : undefined;
    const patches = input && input.rebuilt === undefined ? input.patches : [];
    const lines = patches.flatMap(({ files }) =>
      files.flatMap(({ hunks }) => hunks.flatMap((hunk) => hunk.lines)),
    );
    for (const [mark, type] of Object.entries(tints)) {
      const marked = lines.filter((line) => line.mark === mark);
      editor.setDecorations(
        type,
        marked.map(({ line }) => new vscode.Range(line - 1, 0, line - 1, 0)),
      );
    }
  };
  const paintAll = (): void => vscode.window.visibleTextEditors.forEach(paint);
  const timer = setTimeout(paintAll, PAUSE_MS);
  return vscode.Disposable.from(
    ...Object.values(tints),
    { dispose: () => clearTimeout(timer) },
    vscode.window.onDidChangeVisibleTextEditors(paintAll),
    vscode.workspace.onDidChangeTextDocument(({ document }) => {
      if (document === vscode.window.activeTextEditor?.document) timer.refresh();
    }),
  );
}
