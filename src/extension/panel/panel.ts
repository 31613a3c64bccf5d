// The webview beside the editor. It is sent data only; its page is fixed.

import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';
import type { PanelMessage, View } from '../../webview/protocol';

function page(webview: vscode.Webview, dist: vscode.Uri): string {
  const nonce = randomBytes(16).toString('base64');
  const file = (name: string): vscode.Uri => webview.asWebviewUri(vscode.Uri.joinPath(dist, name));
  const policy = `default-src 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="stylesheet" nonce="${nonce}" href="${file('webview.css')}">
<title>Patchsim</title>
</head>
<body>
<div id="app"></div>
<script nonce="${nonce}" src="${file('webview.js')}"></script>
</body>
</html>`;
}

export interface PanelListener {
  onMessage(message: PanelMessage): void;
  onClose(): void;
}

export class Panel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private view: View | undefined;

  constructor(
    private readonly root: vscode.Uri,
    private readonly listener: PanelListener,
  ) {}

  /** A column for source, which leaves the panel in sight. */
  get sourceColumn(): vscode.ViewColumn {
    const { One, Two } = vscode.ViewColumn;
    return this.panel?.viewColumn === One ? Two : One;
  }

  /** With `focus`, the panel takes the keyboard, so that the arrow keys step at once. */
  open(focus: boolean): void {
    if (this.panel) return this.panel.reveal(undefined, !focus);
    const dist = vscode.Uri.joinPath(this.root, 'dist');
    const panel = (this.panel = vscode.window.createWebviewPanel(
      'patchsim',
      'Patchsim',
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: !focus },
      {
        enableScripts: true,
        localResourceRoots: [dist],
        retainContextWhenHidden: true,
        enableFindWidget: true,
      },
    ));
    panel.iconPath = vscode.Uri.joinPath(this.root, 'media/icon.png');
    panel.webview.html = page(panel.webview, dist);
    panel.webview.onDidReceiveMessage((message: PanelMessage) => {
      if (message.type !== 'ready') this.listener.onMessage(message);
      else if (this.view) this.show(this.view);
    });
    panel.onDidDispose(() => {
      this.panel = undefined;
      this.listener.onClose();
    });
  }

  show(view: View): void {
    this.view = view;
    if (!this.panel) return;
    this.panel.title = `Patchsim: ${view.name.split('/').at(-1)}`;
    void this.panel.webview.postMessage(view);
  }

  dispose(): void {
    this.panel?.dispose();
  }
}
