// What leaves the panel: a reply, a reproducer, a saved report.

import { basename, extname } from 'node:path';
import * as vscode from 'vscode';
import { readInput } from '../../mail';
import { formatHtml, formatJson, formatReply, formatSarif, parseReport } from '../../report';
import { needsEngine } from '../../report/reproducer/limits';
import type { Report } from '../../model/report';
import { InputError } from '../../checks/request';
import { isC } from '../../source/patch/rows';
import type { Controller } from './controller';
import { showDone } from '../messages';
import type { Chosen } from './session';

export function chosenIn({ session }: Controller): Chosen & { report: Report; name: string } {
  const chosen = session?.chosen;
  const report = session?.view.report;
  if (!chosen || !report) throw new InputError('There is no result yet. Run a check first.');
  return { ...chosen, report, name: session.name };
}

async function readText(uri: vscode.Uri): Promise<string> {
  return new TextDecoder().decode(await vscode.workspace.fs.readFile(uri));
}

export async function copyReply(controller: Controller): Promise<void> {
  const { result, report, task } = chosenIn(controller);
  const { name = '', content } = task?.request ?? {};
  const quotable = content !== undefined && !isC(name) && !name.endsWith('.litmus');
  const input = quotable ? await readInput(content) : undefined;
  await vscode.env.clipboard.writeText(formatReply({ ...report, results: [result] }, input));
  showDone('The review reply is on the clipboard.');
}

export async function exportReproducer(controller: Controller): Promise<void> {
  const { result, finding, task } = chosenIn(controller);
  if (!finding || result.kind !== 'inputs')
    throw new InputError('A reproducer is written for a loop finding. Select one in the panel.');
  if (needsEngine(finding))
    throw new InputError(`Plain gcc cannot show ${finding.property}, so there is no reproducer.`);
  let content = finding.reproducer;
  if (content === undefined && task) {
    const { report } = await controller.runner.run({
      ...task,
      request: { ...task.request, reproducer: true },
    });
    content = report.results
      .flatMap(({ findings }) => findings)
      .find(
        ({ property, status }) => property === finding.property && status === finding.status,
      )?.reproducer;
  }
  if (content === undefined)
    throw new InputError(`No reproducer could be written for ${finding.property}.`);
  const document = await vscode.workspace.openTextDocument({ language: 'c', content });
  await vscode.window.showTextDocument(document, controller.panel.sourceColumn);
}

/** The file's ending chooses the format. */
export async function saveReport(
  controller: Controller,
  root: vscode.Uri,
  target?: vscode.Uri,
): Promise<void> {
  const { report, name } = chosenIn(controller);
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri;
  const uri =
    target ??
    (await vscode.window.showSaveDialog({
      defaultUri:
        folder && vscode.Uri.joinPath(folder, `${basename(name).split('.')[0]}.patchsim.json`),
      filters: { 'Patchsim report': ['json'], 'Web page': ['html'], SARIF: ['sarif'] },
    }));
  if (!uri) return;
  const built = (file: string): Promise<string> =>
    readText(vscode.Uri.joinPath(root, 'dist', file));
  const ending = extname(uri.path);
  let text = ending === '.sarif' ? formatSarif(report, name) : formatJson(report);
  if (ending === '.html')
    text = formatHtml(
      report,
      { script: await built('webview.js'), style: await built('webview.css') },
      name,
    );
  await vscode.workspace.fs.writeFile(uri, Buffer.from(text));
  showDone(`Saved ${basename(uri.path)}.`);
}

export async function openReport(controller: Controller, source?: vscode.Uri): Promise<void> {
  const filters = { 'Patchsim report': ['json'] };
  const uri = source ?? (await vscode.window.showOpenDialog({ filters }))?.[0];
  if (uri) controller.showSaved(basename(uri.path), parseReport(await readText(uri)));
}
