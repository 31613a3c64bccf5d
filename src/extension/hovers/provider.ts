// Hovers: repairs, what the last run saw, and what a name means.

import * as vscode from 'vscode';
import { findTree, Reviewer } from '../../host';
import { leadingFinding, runsAt } from '../../report/marks';
import type { Controller } from '../panel/controller';
import { kindOf, type Inputs } from '../documents/inputs';
import { explainError } from '../messages';
import type { Reviews } from '../results/reviews';
import { searchSettings } from '../settings';
import { text } from './markdown';
import { callText, nameHover } from './names';
import { sharedHover } from './shared';
import { valuesHover } from './values';

const WORD = /[A-Za-z_]\w*/;
const MOST_CALL_LINES = 12;

/** The only trusted Markdown. It holds nothing from the document, and may run one command. */
function exampleLink(example: string): vscode.MarkdownString {
  const command = 'patchsim.openExample';
  const target = `command:${command}?${encodeURIComponent(JSON.stringify([example]))}`;
  const link = new vscode.MarkdownString(`[See it at work in ${text(example)}](${target})`);
  link.isTrusted = { enabledCommands: [command] };
  return link;
}

function untrusted(parts: (string | undefined)[]): vscode.MarkdownString[] {
  return parts.filter(Boolean).map((part) => new vscode.MarkdownString(part));
}

export class Hovers implements vscode.Disposable {
  /** Its own worker, so that a hover does not wait for a search. */
  private readonly reviewer = new Reviewer();

  constructor(
    private readonly inputs: Inputs,
    private readonly reviews: Reviews,
    private readonly controller: Controller,
  ) {}

  /** Two providers, so that what is known at once does not wait for a look-up. */
  get providers(): vscode.HoverProvider[] {
    return [this.meaning, this.observed].map((parts) => ({
      provideHover: async (document, position) => {
        const word = document.getWordRangeAtPosition(position, WORD);
        try {
          const contents = await parts.call(this, document, position.line + 1, word);
          return contents.length > 0 ? new vscode.Hover(contents, word) : undefined;
        } catch (error) {
          explainError(error);
          return undefined;
        }
      },
    }));
  }

  dispose(): void {
    this.reviewer.dispose();
  }

  private async observed(
    document: vscode.TextDocument,
    line: number,
    word?: vscode.Range,
  ): Promise<vscode.MarkdownString[]> {
    const contents = await this.inputs.contents(document);
    // With a rebuilt text, the repairs' lines are lines of that text.
    const repairs = contents && contents.rebuilt === undefined ? contents.repairs : [];
    const reviews = this.reviews.current(document.uri);
    const mended = [...repairs, ...reviews.flatMap(({ report }) => report.repairs)]
      .filter((repair) => repair.line === line)
      .map(({ message }) => `**Repaired:** ${text(message)}`);
    const parts: (string | undefined)[] = [...new Set(mended)];
    if (word) {
      const name = document.getText(word);
      const results = reviews.flatMap(({ report }) => report.results);
      // The run in the panel comes first, since the user may have changed its inputs.
      const { runs: shown, task } = this.controller.session?.chosen ?? {};
      const onShow =
        shown && task && `${task.uri}` === `${document.uri}` && !task.stale && !task.alternative;
      const candidates = [
        ...(onShow ? [shown] : []),
        ...results.map((each) => runsAt(each, leadingFinding(each) ?? 0)),
      ];
      const isMember = /(?:->|\.)$/.test(
        document.lineAt(line - 1).text.slice(0, word.start.character),
      );
      if (!isMember)
        parts.push(candidates.map((runs) => valuesHover(runs, name, line)).find(Boolean));
      parts.push(sharedHover(results, name, line));
    }
    return untrusted(parts);
  }

  private async meaning(
    document: vscode.TextDocument,
    line: number,
    word?: vscode.Range,
  ): Promise<vscode.MarkdownString[]> {
    const kind = kindOf(document);
    if (!word || !kind) return [];
    const contents = await this.inputs.contents(document);
    if (kind === 'mail' && (!contents || contents.rebuilt !== undefined)) return [];
    const { name: input, host } = this.inputs.place(document.uri);
    // Other C projects have their own hovers.
    if (kind === 'source' && !(host.tree && findTree(host.tree))) return [];
    const name = document.getText(word);
    const mark =
      kind === 'mail'
        ? (/^[> ]*([-+])/.exec(document.lineAt(line - 1).text)?.[1] ?? ' ')
        : undefined;
    const following = document.getText(
      new vscode.Range(word.start, new vscode.Position(line + MOST_CALL_LINES, 0)),
    );
    const call = callText(following.split(/\r?\n/), mark);
    // A plain word that is not called is a variable, or prose.
    if (call === name && !/_|^[A-Z]{2,}$|^jiffies$/.test(name)) return [];
    const request = { ...searchSettings(), name: input, content: document.getText() };
    const explanation = await this.reviewer.explain(request, { name, line, text: call }, host);
    if (!explanation) return [];
    const { example } = explanation;
    return [...untrusted([nameHover(explanation)]), ...(example ? [exampleLink(example)] : [])];
  }
}
