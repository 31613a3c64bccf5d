// Runs jobs in the worker, with progress in the status bar and a line in the output channel.

import * as vscode from 'vscode';
import { Reviewer, type ReviewOptions } from '../../host';
import { summary } from '../../report';
import { withoutLinks } from '../hovers/markdown';
import { log } from '../messages';
import type { ReviewTask, Review, Reviews } from './reviews';

type Watch = Pick<
  ReviewOptions,
  'signal' | 'onProgress' | 'onEarly' | 'onFinished' | 'onRemaining'
>;

export class Runner implements vscode.Disposable {
  private readonly reviewer = new Reviewer();

  constructor(private readonly reviews: Reviews) {}

  async run(task: ReviewTask, watch: Watch = {}): Promise<Review> {
    const { request, host } = task;
    const started = performance.now();
    this.reviews.running.add(task);
    try {
      const where = { location: vscode.ProgressLocation.Window, title: 'Patchsim' };
      const report = await vscode.window.withProgress(where, (progress) => {
        const onProgress = (message: string): void => {
          progress.report({ message: withoutLinks(message) });
          watch.onProgress?.(message);
        };
        return this.reviewer.review(request, { ...host, ...watch, onProgress });
      });
      const ms = Math.round(performance.now() - started);
      log.info(`${request.name} (tree: ${host.tree ?? 'none'}, ${ms} ms): ${summary(report)}`);
      return { ...task, report };
    } finally {
      this.reviews.running.delete(task);
    }
  }

  warm(request: ReviewTask['request'], host: ReviewTask['host']): void {
    this.reviewer.warm(request, host);
  }

  dispose(): void {
    this.reviewer.dispose();
  }
}
