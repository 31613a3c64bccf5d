// The entry point that VS Code calls in an extension test run.

import { writeFileSync } from 'node:fs';
import * as vscode from 'vscode';
import './cases';
import { cases, file } from './helpers';

export async function run() {
  const outcomes: Record<string, string> = {};
  for (const [name, body] of cases) {
    outcomes[name] = await body().then(
      () => 'passed',
      (error) => String(error.stack ?? error),
    );
    for (const document of vscode.workspace.textDocuments.filter(({ isDirty }) => isDirty)) {
      await vscode.window.showTextDocument(document);
      await vscode.commands.executeCommand('workbench.action.revertAndCloseActiveEditor');
    }
    await vscode.commands.executeCommand('workbench.action.closeAllEditors');
  }
  writeFileSync(file('outcomes.json').fsPath, JSON.stringify(outcomes));
}
