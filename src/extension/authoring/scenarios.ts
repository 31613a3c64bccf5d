// New Scenario: writes a starter for the functions that the user picks.

import * as vscode from 'vscode';
import { InputError } from '../../checks/request';
import { starterScenario } from '../../checks/scenario/starter';
import type { Target } from '../../source/targets';
import type { Inputs } from '../documents/inputs';

async function pickFunctions(targets: Target[]): Promise<string[] | undefined> {
  const editor = vscode.window.activeTextEditor;
  const names = [...new Set(targets.flatMap((target) => target.function ?? []))];
  const prompt = 'The functions that the scenario calls';
  if (names.length === 0)
    return (await vscode.window.showInputBox({ prompt }))?.match(/[A-Za-z_]\w*/g) ?? undefined;
  const cursor = (editor?.selection.active.line ?? 0) + 1;
  const current = targets.findLast((target) => target.function && target.line <= cursor)?.function;
  const items = names.map((label) => ({ label, picked: label === current }));
  const picked = await vscode.window.showQuickPick(items, {
    canPickMany: true,
    placeHolder: prompt,
  });
  return picked?.map(({ label }) => label);
}

async function freeName(folder: vscode.Uri, stem: string): Promise<vscode.Uri> {
  for (let attempt = 1; ; attempt++) {
    const uri = vscode.Uri.joinPath(
      folder,
      '.patchsim',
      `${stem}${attempt > 1 ? `-${attempt}` : ''}.sim.c`,
    );
    const taken = await vscode.workspace.fs.stat(uri).then(Boolean, () => false);
    if (!taken) return uri;
  }
}

export async function newScenario(inputs: Inputs, given?: string[]): Promise<void> {
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri;
  if (!folder) throw new InputError('Open a folder first: scenarios are kept in its .patchsim/.');
  const document = vscode.window.activeTextEditor?.document;
  const targets = (document && (await inputs.contents(document))?.targets) ?? [];
  const functions = given ?? (await pickFunctions(targets));
  if (!functions?.[0]) return;
  const own = document ? [inputs.place(document.uri).name] : [];
  const files = targets
    .filter((target) => functions.includes(target.function ?? ''))
    .flatMap(({ file }) => file ?? own);
  const uri = await freeName(folder, functions[0].replace(/^_+/, '').replace(/[\W_]/g, '-'));
  await vscode.workspace.fs.writeFile(
    uri,
    Buffer.from(starterScenario(functions, [...new Set(files)])),
  );
  await vscode.window.showTextDocument(uri);
}
