// Starts reviews, keeps the panel on the latest one, and answers what the panel asks for.

import * as vscode from 'vscode';
import type { Report, Result } from '../review/model';
import type { PanelMessage } from '../webview/protocol';
import { baseOf, kindOf, type Inputs } from './inputs';
import { showError } from './messages';
import { Panel } from './panel';
import { nearestLine, Revealer } from './reveal';
import type { Job, Query, Review, Reviews } from './reviews';
import { Runner } from './runner';
import { Session } from './session';
import { searchSettings } from './settings';
import type { VirtualDocuments } from './virtual';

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
    const job = { uri, request, host, alternative: alternative?.uri };
    const session = this.begin(name, job);
    const review = await session.search(job, this.reviews);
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

  private begin(name: string, job: Job | undefined): Session {
    const previous = this.session;
    previous?.cancel();
    this.revealer.clear();
    const session = new Session(name, job, this.runner, () => {
      if (this.session === session) this.refresh();
    });
    // While an alternative is typed, its last result stays up until the next one is in.
    if (job?.alternative && job.alternative === previous?.job?.alternative)
      session.carryOver(previous);
    this.session = session;
    this.panel.open(!job?.alternative);
    return session;
  }

  private async addVersions(session: Session, document: vscode.TextDocument): Promise<void> {
    const { request, alternative } = session.job ?? {};
    if (request?.line === undefined || request.kind === 'schedules' || request.barrier) return;
    const targets = (await this.inputs.contents(document))?.targets ?? [];
    const versions = new Set(targets.flatMap(({ origin }) => origin ?? []));
    if (session === this.session && versions.size > (alternative ? 0 : 1))
      await session.compareVersions(this.reviews);
  }

  private refresh(): void {
    if (this.session?.job?.stale) this.revealer.clear();
    if (this.session) this.panel.show(this.session.view);
  }

  /** Runs a job again, on the documents as they now are. */
  private async repeat(job: Job | undefined, query: Query = {}): Promise<void> {
    if (!job) return;
    const document = await vscode.workspace.openTextDocument(job.uri);
    const alternative =
      job.alternative && (await vscode.workspace.openTextDocument(job.alternative));
    const line = job.request.line && followLine(job.request.content, job.request.line, document);
    const barrier =
      job.request.barrier && followLine(job.request.content, job.request.barrier, document);
    await this.check(document, { ...job.request, line, barrier, ...query }, alternative);
  }

  private async answer(message: PanelMessage): Promise<void> {
    const { session } = this;
    if (!session) return;
    switch (message.type) {
      case 'cancel':
        return session.cancel();
      case 'again':
        return this.repeat(session.job);
      case 'memory':
        return this.repeat(session.job, { memory: message.memory });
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
