// The finished reviews of each document. Lenses, Problems, marks and hovers all read from here.

import * as vscode from 'vscode';
import { pathInside, type HostOptions } from '../../host';
import type { Report } from '../../model/report';
import type { Request } from '../../checks/request';

/** Each holds its traces, so the oldest are let go. */
const MOST_REVIEWS = 100;

/** What to check in a document. */
export type Query = Omit<Request, 'name' | 'content'>;

export interface ReviewTask {
  uri: vscode.Uri;
  request: Request & { content: string };
  host: HostOptions;
  /** The document that `request.alternative` is edited in. */
  alternative?: vscode.Uri;
  /** The input, or code that it may have run, was edited since. */
  stale?: boolean;
}

export interface Review extends ReviewTask {
  report: Report;
}

/** A later review of the same thing takes the place of the earlier one. */
function subjectOf({ request, alternative }: ReviewTask): string {
  const { line, function: name, kind, barrier, scenario } = request;
  return JSON.stringify([line, name, kind, barrier, scenario, alternative?.toString()]);
}

export class Reviews implements vscode.Disposable {
  private reviews: Review[] = [];
  /** Jobs under way, which an edit makes stale before they end. */
  readonly running = new Set<ReviewTask>();
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private readonly listeners = vscode.Disposable.from(
    this.changed,
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length === 0) return;
      const edited = `${document.uri}`;
      this.expire(({ uri, alternative }) => `${uri}` === edited || `${alternative}` === edited);
    }),
    vscode.workspace.onDidSaveTextDocument(({ uri }) => {
      if (!/\.[ch]$/.test(uri.path)) return;
      const holds = (root?: string): boolean =>
        !!root && pathInside(root, uri.fsPath) !== undefined;
      this.expire(
        (task) => `${task.uri}` !== `${uri}` && [task.host.tree, task.host.folder].some(holds),
      );
    }),
    vscode.workspace.onDidOpenTextDocument((document) => {
      // It may have changed on disk while it was closed.
      this.expire(
        (task) =>
          `${task.uri}` === `${document.uri}` && task.request.content !== document.getText(),
      );
    }),
  );

  add(review: Review): void {
    const kept = (other: Review): boolean =>
      `${other.uri}` !== `${review.uri}` || subjectOf(other) !== subjectOf(review);
    this.reviews = [review, ...this.reviews.filter(kept)].slice(0, MOST_REVIEWS);
    this.changed.fire();
  }

  /** Newest first. */
  of(uri: vscode.Uri): Review[] {
    return this.reviews.filter((review) => `${review.uri}` === `${uri}`);
  }

  /** The reviews that still describe the documents as they are, newest first. */
  current(uri?: vscode.Uri): Review[] {
    return (uri ? this.of(uri) : this.reviews).filter(
      ({ stale, alternative }) => !stale && !alternative,
    );
  }

  dispose(): void {
    this.listeners.dispose();
  }

  private expire(affected: (task: ReviewTask) => boolean): void {
    const jobs = [...this.reviews, ...this.running].filter((task) => !task.stale && affected(task));
    for (const task of jobs) task.stale = true;
    if (jobs.length > 0) this.changed.fire();
  }
}
