// Starts reviews, keeps the panel on the latest one, and answers what the panel asks for.

import * as vscode from 'vscode';
import type { Report, Result } from '../../model/report';
import type { PanelMessage } from '../../webview/protocol';
import { baseOf, kindOf, type Inputs } from '../documents/inputs';
import { showError } from '../messages';
import { Panel } from './panel';
import { nearestLine, Revealer } from './reveal';
import type { ReviewTask, Query, Review, Reviews } from '../results/reviews';
import { Runner } from '../results/runner';
import { Session } from './session';
import { searchSettings } from '../settings';
import type { VirtualDocuments } from '../documents/virtual';

const ACTION_COMMANDS = {
  reply: 'patchsim.copyReply',
  reproducer: 'patchsim.exportReproducer',
  debug: 'patchsim.debugCounterexample',
  alternative: 'patchsim.tryAlternativeToResult',
  save: 'patchsim.saveReport',
};

export class Controller implements vscode.Disposable {
  readonly runner: Runner;
  readonly panel: Panel;
  session: Session | undefined;
  private readonly revealer: Revealer;
  private readonly owned: vscode.Disposable;

  constructor(
    root: vscode.Uri,
    private readonly inputs: Inputs,
    private readonly reviews: Reviews,
    virtual: VirtualDocuments,
  ) {
    this.runner = new Runner(reviews);
    this.revealer = new Revealer(virtual);
    this.panel = new Panel(root, {
      onMessage: (message) => void this.answer(message).catch(showError),
      onClose: () => {
        this.session?.cancel();
        this.revealer.clear();
      },
    });
    const onReviews = reviews.onDidChange(() => this.refresh());
    this.owned = vscode.Disposable.from(onReviews, this.panel, this.runner, this.revealer);
  }

  /** Checks part or all of a document. `alternative` is the document that holds a trial version. */
  async check(
    document: vscode.TextDocument,
    query: Query,
    alternative?: vscode.TextDocument,
  ): Promise<Report | undefined> {
    const { uri } = document;
    const { name, host } = this.inputs.place(uri);
    const base = kindOf(document) === 'source' ? await baseOf(document) : undefined;
    const content = document.getText();
    const request = {
      ...searchSettings(),
      base,
      ...query,
      name,
      content,
      alternative: alternative?.getText(),
    };
    const task = { uri, request, host, alternative: alternative?.uri };
    const session = this.begin(name, task);
    const review = await session.search(task, this.reviews);
    if (review) await this.addVersions(session, document);
    return review?.report;
  }

  /** Shows a review again without running it. */
  async show(review: Review, result?: Result): Promise<void> {
    const session = this.begin(review.request.name, review);
    session.adopt(review.report, result);
    await this.addVersions(session, await vscode.workspace.openTextDocument(review.uri));
  }

  showSaved(name: string, report: Report): void {
    this.begin(name, undefined).adopt(report);
  }

  dispose(): void {
    this.owned.dispose();
  }

  private begin(name: string, task: ReviewTask | undefined): Session {
    const previous = this.session;
    previous?.cancel();
    this.revealer.clear();
    const session = new Session(name, task, this.runner, () => {
      if (this.session === session) this.refresh();
    });
    // While an alternative is typed, its last result stays up until the next one is in.
    if (task?.alternative && task.alternative === previous?.task?.alternative)
      session.carryOver(previous);
    this.session = session;
    this.panel.open(!task?.alternative);
    return session;
  }

  private async addVersions(session: Session, document: vscode.TextDocument): Promise<void> {
    const { request, alternative } = session.task ?? {};
    if (request?.line === undefined || request.kind === 'schedules' || request.barrier) return;
    const targets = (await this.inputs.contents(document))?.targets ?? [];
    const versions = new Set(targets.flatMap(({ origin }) => origin ?? []));
    if (session === this.session && versions.size > (alternative ? 0 : 1))
      await session.compareVersions(this.reviews);
  }

  private refresh(): void {
    if (this.session?.task?.stale) this.revealer.clear();
    if (this.session) this.panel.show(this.session.view);
  }

  /** Runs a task again, on the documents as they now are. */
  private async repeat(task: ReviewTask | undefined, query: Query = {}): Promise<void> {
    if (!task) return;
    const document = await vscode.workspace.openTextDocument(task.uri);
    const alternative =
      task.alternative && (await vscode.workspace.openTextDocument(task.alternative));
    const line = task.request.line && followLine(task.request.content, task.request.line, document);
    const barrier =
      task.request.barrier && followLine(task.request.content, task.request.barrier, document);
    await this.check(document, { ...task.request, line, barrier, ...query }, alternative);
  }

  private async answer(message: PanelMessage): Promise<void> {
    const { session } = this;
    if (!session) return;
    switch (message.type) {
      case 'cancel':
        return session.cancel();
      case 'again':
        return this.repeat(session.task);
      case 'memory':
        return this.repeat(session.task, { memory: message.memory });
      case 'ranges':
        return this.repeat(session.narrowed(message.result), { ranges: message.ranges });
      case 'inputs':
        return session.tryInputs(message.result, message.inputs);
      case 'select':
        session.selection = message.selection;
        return;
      case 'reveal':
        return this.revealer.reveal(message, session, this.panel.sourceColumn);
      case 'action':
        await vscode.commands.executeCommand(ACTION_COMMANDS[message.action]);
    }
  }
}

/** Where a line of `before` is now, after edits above it. */
function followLine(before: string, line: number, document: vscode.TextDocument): number {
  const text = before.split('\n')[line - 1] ?? '';
  return nearestLine(document.getText(), text, line) ?? line;
}
