// The extension's entry point: makes its parts and hands them to VS Code.

import * as vscode from 'vscode';
import { Alternatives } from './authoring/alternatives';
import { registerCommands } from './commands';
import { Controller } from './panel/controller';
import { registerDebugger } from './debug';
import { Hovers } from './hovers/provider';
import { tintHunks } from './documents/hunks';
import { Inputs, SELECTOR } from './documents/inputs';
import { Lenses } from './lenses/provider';
import { log } from './messages';
import { showProblems } from './results/problems';
import { Reviews } from './results/reviews';
import { warmOpenDocuments } from './results/warmer';
import { SCHEME, VirtualDocuments } from './documents/virtual';

export function activate(context: vscode.ExtensionContext): void {
  const root = context.extensionUri;
  const examples = vscode.Uri.joinPath(root, 'examples');
  const virtual = new VirtualDocuments();
  const inputs = new Inputs(
    virtual,
    examples,
    vscode.Uri.joinPath(context.globalStorageUri, 'code').fsPath,
  );
  const reviews = new Reviews();
  const controller = new Controller(root, inputs, reviews, virtual);
  const alternatives = new Alternatives(inputs, controller);
  const lenses = new Lenses(inputs, reviews);
  const hovers = new Hovers(inputs, reviews, controller);
  registerDebugger(context);
  context.subscriptions.push(
    log,
    reviews,
    controller,
    alternatives,
    lenses,
    hovers,
    showProblems(reviews),
    tintHunks(),
    warmOpenDocuments(inputs, controller.runner),
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, virtual),
    vscode.languages.registerCodeLensProvider(SELECTOR, lenses),
    vscode.languages.registerCodeLensProvider({ scheme: 'untitled' }, alternatives),
    ...hovers.providers.map((each) => vscode.languages.registerHoverProvider(SELECTOR, each)),
    ...registerCommands({ root, examples, virtual, inputs, controller, alternatives }),
  );
}
