// One page that holds the report and the panel's own viewer, and may load nothing else.

import { createHash } from 'node:crypto';
import type { Report } from '../model/report';
import { printable, printableJson } from './plain';
import { summary } from './wording';

/** The text of `dist/webview.js` and `dist/webview.css`. */
export interface Viewer {
  script: string;
  style: string;
}

function escapeHtml(text: string): string {
  return printable(text).replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function hash(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

export function formatHtml(report: Report, viewer: Viewer, inputName = 'report'): string {
  const script = viewer.script.replace(/<(?=\/script|!--)/gi, '\\x3c');
  const policy = [
    "default-src 'none'",
    `script-src ${hash(script)}`,
    `style-src ${hash(viewer.style)}`,
    'font-src data:',
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
  ];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Patchsim: ${escapeHtml(inputName)}</title>
<style>${viewer.style}</style>
</head>
<body>
<div id="app"></div>
<noscript>${escapeHtml(summary(report))} The viewer needs JavaScript.</noscript>
<script type="application/json" id="report">${printableJson(report, 0).replaceAll('<', '\\u003c')}</script>
<script>${script}</script>
</body>
</html>
`;
}
