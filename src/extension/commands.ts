// Every command, by name. Lenses pass arguments; the palette passes none.

import * as vscode from 'vscode';
import type { Report, Result } from '../model/report';
import { InputError } from '../checks/request';
import type { Target } from '../source/targets';
import type { Alternatives } from './authoring/alternatives';
import type { Controller } from './panel/controller';
import { chosenIn, copyReply, exportReproducer, openReport, saveReport } from './panel/exports';
import { kindOf, type Inputs } from './documents/inputs';
import { showError } from './messages';
import { openClipboard, openCommit, openExample, openFile } from './documents/opening';
import type { Query, Review } from './results/reviews';
import { newScenario } from './authoring/scenarios';
import type { VirtualDocuments } from './documents/virtual';

export interface Services {
  root: vscode.Uri;
  examples: vscode.Uri;
  virtual: VirtualDocuments;
  inputs: Inputs;
  controller: Controller;
  alternatives: Alternatives;
}

type Checked = Promise<Report | undefined>;

function activeEditor(): vscode.TextEditor {
  // The panel may have the focus, with the patch beside it.
  const editor = vscode.window.activeTextEditor ?? vscode.window.visibleTextEditors[0];
  if (!editor) throw new InputError('Open a patch, a mail or a C file first.');
  return editor;
}

function commandsOf(services: Services): Record<string, (...args: never[]) => unknown> {
  const { root, examples, virtual, inputs, controller, alternatives } = services;
  const open = vscode.workspace.openTextDocument;

  const display = async (document: vscode.TextDocument): Promise<void> => {
    if (vscode.window.visibleTextEditors.some((editor) => editor.document === document)) return;
    await vscode.window.showTextDocument(document, {
      viewColumn: controller.panel.sourceColumn,
      preview: false,
    });
  };
  const checkAll = async (opened: vscode.TextDocument | undefined, query: Query = {}): Checked => {
    if (!opened) return undefined;
    const document = await inputs.readable(opened);
    await display(document);
    return controller.check(document, query);
  };
  /** The last target of a kind at or above the cursor, or else the first below it. */
  const atCursor = async (kind: Target['kind'], ask: (target: Target) => Query): Checked => {
    const { document, selection } = activeEditor();
    const readable = await inputs.readable(document);
    const targets = (await inputs.contents(readable))?.targets.filter((t) => t.kind === kind) ?? [];
    const target = targets.findLast(({ line }) => line <= selection.active.line + 1) ?? targets[0];
    if (!target) throw new InputError(`There is no ${kind} in this document.`);
    return checkAll(readable, ask(target));
  };

  return {
    run: async (uri: vscode.Uri, query: Query) => controller.check(await open(uri), query),
    show: (review: Review, result?: Result) => controller.show(review, result),
    openRebuilt: async (uri: vscode.Uri) => display(await inputs.readable(await open(uri))),
    simulateLoop: () =>
      atCursor('loop', ({ line, function: name }) => ({ line, function: name, kind: 'inputs' })),
    checkBarrier: () => atCursor('barrier', ({ line }) => ({ line, barrier: line })),
    findRaces: () =>
      atCursor(kindOf(activeEditor().document) === 'source' ? 'function' : 'patch', (target) => ({
        line: target.line,
        function: target.function,
        kind: 'schedules',
      })),
    checkPatch: async (uri?: vscode.Uri) =>
      checkAll(uri instanceof vscode.Uri ? await open(uri) : activeEditor().document),
    reviewClipboard: async () => checkAll(await openClipboard(virtual)),
    reviewCommit: async (revision?: string) => checkAll(await openCommit(virtual, revision)),
    reviewFile: async (uri?: vscode.Uri) => checkAll(await openFile(virtual, uri)),
    cancel: () => controller.session?.cancel(),
    tryAlternative: async (uri?: vscode.Uri, line?: number, snippet?: string) => {
      if (uri && typeof line === 'number')
        return alternatives.open(await open(uri), line, { snippet });
      const { document, selection } = activeEditor();
      const selected = { snippet: document.getText(selection) };
      return alternatives.open(await inputs.readable(document), selection.start.line + 1, selected);
    },
    tryAlternativeToResult: async () => {
      const { task, result } = chosenIn(controller);
      if (task)
        await alternatives.open(await open(task.uri), result.origin.line, {
          name: task.request.function,
        });
    },
    placeSnippet: () => alternatives.place(),
    copyReply: () => copyReply(controller),
    exportReproducer: () => exportReproducer(controller),
    debugCounterexample: () => {
      const { run, task } = chosenIn(controller);
      if (!run) throw new InputError('This result has no run to debug.');
      const input = task?.uri.scheme === 'file' ? task.uri.fsPath : undefined;
      return vscode.commands.executeCommand('patchsim.debugRun', run, {
        tree: task?.host.tree,
        input,
      });
    },
    saveReport: (uri?: vscode.Uri) => saveReport(controller, root, uri),
    openReport: (uri?: vscode.Uri) => openReport(controller, uri),
    newScenario: (functions?: string[]) => newScenario(inputs, functions),
    openExample: (name?: string) => openExample(examples, name),
  };
}

export function registerCommands(services: Services): vscode.Disposable[] {
  return Object.entries(commandsOf(services)).map(([name, command]) =>
    vscode.commands.registerCommand(`patchsim.${name}`, async (...args: never[]) => {
      try {
        return await command(...args);
      } catch (error) {
        return showError(error);
      }
    }),
  );
}
