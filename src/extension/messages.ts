// Notifications and the output channel.

import * as vscode from 'vscode';
import { WorkerError } from '../host';
import { InputError } from '../checks/request';
import { withoutLinks } from './hovers/markdown';

export const log = vscode.window.createOutputChannel('Patchsim', { log: true });

/** Logs an error, and gives the sentence to show for it. */
export function explainError(error: unknown): string {
  if (error instanceof InputError || error instanceof WorkerError) {
    log.warn(error.message);
    return error.message;
  }
  log.error(error instanceof Error ? error : String(error));
  const cause = error instanceof Error ? error.message : String(error);
  return `${cause} (the Patchsim output channel has the details)`;
}

export function showError(error: unknown): void {
  void vscode.window.showErrorMessage(withoutLinks(`Patchsim: ${explainError(error)}`));
}

export function showDone(message: string): void {
  void vscode.window.showInformationMessage(withoutLinks(message));
}
