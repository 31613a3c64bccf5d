// Starts the viewer: on messages from VS Code, or on the report inside an exported page.

import { render } from 'preact';
import type { Report } from '../model/report';
import { App } from './app';
import { inEditor, post } from './host';
import type { View } from './protocol';
import './styles/index.css';

function show(view: View): void {
  const root = document.getElementById('app');
  if (root) render(<App key={view.id} view={view} />, root);
}

if (inEditor) {
  window.addEventListener('message', (event: MessageEvent<View>) => {
    if (event.origin === window.origin) show(event.data);
  });
  post({ type: 'ready' });
} else {
  const report = JSON.parse(document.getElementById('report')?.textContent ?? '') as Report;
  show({ id: 0, name: document.title, report });
}
