// The way back to VS Code. An exported page has none.

import type { PanelMessage } from './protocol';

declare const acquireVsCodeApi: (() => { postMessage(message: PanelMessage): void }) | undefined;

const api = typeof acquireVsCodeApi === 'function' ? acquireVsCodeApi() : undefined;

export const inEditor = api !== undefined;

export function post(message: PanelMessage): void {
  api?.postMessage(message);
}
