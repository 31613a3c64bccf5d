// Has the code of a patch or a kernel file compiled once it is open, ahead of the first click.

import * as vscode from 'vscode';
import { findTree } from '../../host';
import { kindOf, type Inputs } from '../documents/inputs';
import { searchSettings, setting } from '../settings';
import type { Runner } from './runner';

/** A document that is only passed through costs nothing. */
const DELAY_MS = 1500;

export function warmOpenDocuments(inputs: Inputs, runner: Runner): vscode.Disposable {
  const warmed = new WeakSet<vscode.TextDocument>();
  let timer: NodeJS.Timeout | undefined;

  async function warm(document: vscode.TextDocument): Promise<void> {
    const isSource = kindOf(document) === 'source';
    const lenses = setting('lenses');
    if (warmed.has(document) || lenses === 'off' || (isSource && lenses === 'patches')) return;
    if (isSource && !findTree(document.uri.fsPath)) return;
    if (!(await inputs.contents(document))?.targets.length) return;
    warmed.add(document);
    const { name, host } = inputs.place(document.uri);
    runner.warm({ ...searchSettings(), name, content: document.getText() }, host);
  }

  function schedule(editor: vscode.TextEditor | undefined): void {
    clearTimeout(timer);
    // The lens says what is wrong with a document that cannot be read.
    if (editor) timer = setTimeout(() => void warm(editor.document).catch(() => {}), DELAY_MS);
  }

  schedule(vscode.window.activeTextEditor);
  return vscode.Disposable.from(vscode.window.onDidChangeActiveTextEditor(schedule), {
    dispose: () => clearTimeout(timer),
  });
}
