// Try an Alternative: an editable copy of a function, checked on each edit.

import * as vscode from 'vscode';
import { diskTree } from '../../host';
import { readInput } from '../../mail';
import { gravest, markOf } from '../../report/marks';
import { InputError } from '../../checks/request';
import { findChanges, functionText, sourceChange } from '../../source/patch/changes';
import type { Change } from '../../source/model';
import type { Controller } from '../panel/controller';
import { kindOf, type Inputs } from '../documents/inputs';
import { ICONS, lens } from '../lenses/provider';
import { showError } from '../messages';

const PAUSE_MS = 400;

interface Candidate extends vscode.QuickPickItem {
  name: string;
  /** A line of the input that the change covers. */
  line: number;
  text: string;
}

interface Trial {
  input: vscode.Uri;
  candidate: Candidate;
  /** A reviewer's suggestion that has not been placed yet. */
  snippet?: string;
  label?: string;
  timer?: NodeJS.Timeout;
}

function covers({ copies }: Change, line: number): boolean {
  return copies.some(({ first, last }) => first <= line && line <= last);
}

/** Selected mail text, without its quote marks and the marks of added lines. */
function unquoted(text: string): string {
  return text.replace(/^(?:> ?)*(?:\+(?!\+))?/gm, '').trim();
}

export class Alternatives implements vscode.CodeLensProvider, vscode.Disposable {
  private readonly trials = new Map<vscode.TextDocument, Trial>();
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeCodeLenses = this.changed.event;
  private readonly listeners = vscode.Disposable.from(
    this.changed,
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      const trial = this.trials.get(document);
      if (!trial || contentChanges.length === 0) return;
      clearTimeout(trial.timer);
      trial.label = undefined;
      trial.timer = setTimeout(() => void this.check(document).catch(showError), PAUSE_MS);
    }),
    vscode.workspace.onDidCloseTextDocument((document) => {
      clearTimeout(this.trials.get(document)?.timer);
      this.trials.delete(document);
    }),
  );

  constructor(
    private readonly inputs: Inputs,
    private readonly controller: Controller,
  ) {}

  /** Opens a copy of the function at `line`, or of one that the user picks. */
  async open(
    input: vscode.TextDocument,
    line: number,
    options: { snippet?: string; name?: string },
  ): Promise<void> {
    const candidates = await this.candidates(input, line, options.name);
    if (candidates.length === 0)
      throw new InputError('No function is shown here that an alternative could replace.');
    const placeHolder = 'Which version should the alternative start from?';
    const candidate =
      candidates.length > 1
        ? await vscode.window.showQuickPick(candidates, { placeHolder })
        : candidates[0];
    if (!candidate) return;
    const document = await vscode.workspace.openTextDocument({
      language: 'c',
      content: candidate.text,
    });
    const snippet = options.snippet && unquoted(options.snippet);
    this.trials.set(document, { input: input.uri, candidate, snippet });
    await vscode.window.showTextDocument(document, this.controller.panel.sourceColumn);
    await this.check(document);
  }

  /** Puts the suggestion in place of the selection. */
  async place(): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    const trial = editor && this.trials.get(editor.document);
    if (!trial?.snippet) return;
    await editor?.insertSnippet(new vscode.SnippetString().appendText(trial.snippet));
  }

  provideCodeLenses(document: vscode.TextDocument): vscode.CodeLens[] {
    const trial = this.trials.get(document);
    if (!trial) return [];
    const lenses = [lens(1, trial.label ?? 'Checking…', '')];
    if (trial.snippet) {
      const title = `$(edit) Place at the selection: ${trial.snippet.replace(/\s+/g, ' ').slice(0, 60)}`;
      lenses.push(lens(1, title, 'patchsim.placeSnippet'));
    }
    return lenses;
  }

  dispose(): void {
    for (const { timer } of this.trials.values()) clearTimeout(timer);
    this.listeners.dispose();
  }

  private async check(document: vscode.TextDocument): Promise<void> {
    const trial = this.trials.get(document);
    // Closing an unsaved document empties it first.
    if (!trial || document.getText().trim() === '') return;
    const { version } = document;
    const input = await vscode.workspace.openTextDocument(trial.input);
    const query = { line: trial.candidate.line, function: trial.candidate.name };
    const results = (await this.controller.check(input, query, document))?.results ?? [];
    if (document.version !== version) return;
    const result = results[gravest(results)];
    const { tone, label } = result
      ? markOf(result)
      : ({ tone: 'unknown', label: 'not checked' } as const);
    trial.label = `${ICONS[tone]} ${label}`;
    this.changed.fire();
  }

  private async candidates(
    input: vscode.TextDocument,
    line: number,
    wanted?: string,
  ): Promise<Candidate[]> {
    const { name: path, host } = this.inputs.place(input.uri);
    const tree = host.tree === undefined ? undefined : diskTree(host.tree, host);
    const changes =
      kindOf(input) === 'source'
        ? [sourceChange(path, input.getText())]
        : findChanges(await readInput(input.getText()), tree).changes;
    const targets = (await this.inputs.contents(input))?.targets ?? [];
    const here = changes.find((change) => covers(change, line));
    return (here ? [here] : changes).flatMap((change) => {
      const inside = targets.filter((target) => target.function && covers(change, target.line));
      const nearest =
        wanted ??
        (here && (inside.findLast((target) => target.line <= line) ?? inside[0])?.function);
      const names = nearest
        ? [nearest]
        : new Set(inside.flatMap((target) => target.function ?? []));
      return [...names].flatMap((name) => {
        const text = functionText(change, name);
        const shown = {
          label: `${name}()`,
          description: `line ${change.origin.line}`,
          detail: change.title,
        };
        return text === undefined ? [] : [{ ...shown, name, text, line: change.origin.line }];
      });
    });
  }
}
