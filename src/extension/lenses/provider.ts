// The lenses: what can be checked here, and after a run, the verdict.

import * as vscode from 'vscode';
import type { Tone } from '../../report/marks';
import { count } from '../../report/wording';
import { isOldSide, kindOf, type Contents, type Inputs } from '../documents/inputs';
import { explainError } from '../messages';
import { answerTo, offersOf, type Offer } from './offers';
import type { Reviews } from '../results/reviews';
import { setting } from '../settings';
import { SCHEME } from '../documents/virtual';

export const ICONS: Record<Tone, string> = {
  bad: '$(error)',
  warn: '$(warning)',
  good: '$(pass)',
  info: '$(diff)',
  unknown: '$(question)',
  sampled: '$(ellipsis)',
};

export function lens(
  line: number,
  title: string,
  command: string,
  ...args: unknown[]
): vscode.CodeLens {
  const range = new vscode.Range(line - 1, 0, line - 1, 0);
  // VS Code trims an ordinary space after an icon.
  const spaced = title.replace(/^(\$\(\S+\)) /, '$1\u2060 ');
  return new vscode.CodeLens(range, { title: spaced, command, arguments: args });
}

export class Lenses implements vscode.CodeLensProvider, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeCodeLenses = this.changed.event;
  private readonly listeners: vscode.Disposable;

  constructor(
    private readonly inputs: Inputs,
    private readonly reviews: Reviews,
  ) {
    this.listeners = vscode.Disposable.from(
      this.changed,
      reviews.onDidChange(() => this.changed.fire()),
      vscode.workspace.onDidChangeConfiguration((event) => {
        if (!event.affectsConfiguration('patchsim')) return;
        inputs.forget();
        this.changed.fire();
      }),
    );
  }

  async provideCodeLenses(document: vscode.TextDocument): Promise<vscode.CodeLens[]> {
    const kind = kindOf(document);
    const wanted = setting('lenses');
    const unwanted = kind === 'source' && (wanted === 'patches' || document.uri.scheme === SCHEME);
    if (wanted === 'off' || unwanted || isOldSide(document)) return [];
    if (kind === 'scenario' || kind === 'litmus') {
      const title = kind === 'litmus' ? 'Run this litmus test' : 'Run this scenario';
      return this.offered(document.uri, { line: 1, title, query: {} });
    }
    try {
      const contents = await this.inputs.contents(document);
      return contents ? this.lensesOf(document, contents) : [];
    } catch (error) {
      if (document.getText().trim() === '') return [];
      return [lens(1, `Patchsim cannot read this: ${explainError(error)}`, '')];
    }
  }

  dispose(): void {
    this.listeners.dispose();
  }

  private lensesOf(document: vscode.TextDocument, contents: Contents): vscode.CodeLens[] {
    const { uri } = document;
    const { targets, rebuilt, repairs } = contents;
    if (rebuilt !== undefined) {
      const title = `$(go-to-file) Open the rebuilt text to check it (${count(repairs.length, 'repair')})`;
      return [lens(1, title, 'patchsim.openRebuilt', uri)];
    }
    const suggestions = targets
      .filter(({ kind }) => kind === 'snippet')
      .map(({ line, text }) =>
        lens(line, 'Try an Alternative', 'patchsim.tryAlternative', uri, line, text),
      );
    const fragments = targets
      .filter(({ kind }) => kind === 'fragment')
      .map(({ line }) =>
        lens(line, 'Only a fragment, so it cannot run. Hover over its names.', ''),
      );
    const offers = offersOf(targets, document.getText());
    return [...offers.flatMap((offer) => this.offered(uri, offer)), ...suggestions, ...fragments];
  }

  private offered(uri: vscode.Uri, offer: Offer): vscode.CodeLens[] {
    const { line, title, query } = offer;
    const run = lens(line, `$(play) ${title}`, 'patchsim.run', uri, query);
    const answer = answerTo(offer, this.reviews.of(uri));
    if (!answer) return [run];
    const { review, result, tone, label } = answer;
    if (review.stale) return [run, lens(line, '$(history) stale', 'patchsim.run', uri, query)];
    return [run, lens(line, `${ICONS[tone]} ${label}`, 'patchsim.show', review, result)];
  }
}
