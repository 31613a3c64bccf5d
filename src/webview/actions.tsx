// What the reviewer does next. All of it needs the editor.

import type { VNode } from 'preact';
import type { Result } from '../model/report';
import { needsEngine } from '../report/reproducer/limits';
import { inEditor, post } from './host';
import type { Action, Question, View } from './protocol';
import type { Story } from './stories';

interface Props {
  view: View;
  question: Question;
  result: Result;
  story: Story;
}

export function Actions({ view, question, result, story }: Props): VNode | null {
  if (!inEditor || view.busy !== undefined) return null;
  const onLoop = view.live && result.kind === 'inputs';
  const button = (action: Action, label: string): VNode => (
    <button
      class={action === 'reply' ? 'primary' : ''}
      onClick={() => post({ type: 'action', action })}
    >
      {label}
    </button>
  );
  const memory = String(result.bounds.memory).startsWith('weak') ? 'sc' : 'weak';
  return (
    <div class="actions">
      {button('reply', 'Copy as Review Reply')}
      {story.main &&
        button('debug', story.main.failure ? 'Debug Counterexample' : 'Debug This Run')}
      {onLoop &&
        story.finding &&
        !needsEngine(story.finding) &&
        button('reproducer', 'Export Reproducer')}
      {onLoop && question === 'change' && button('alternative', 'Try an Alternative')}
      {view.live && result.kind === 'schedules' && question === 'change' && (
        <button onClick={() => post({ type: 'memory', memory })}>
          {memory === 'weak' ? 'Run with Weak Memory' : 'Run with Sequential Consistency'}
        </button>
      )}
      {button('save', 'Save Report')}
    </div>
  );
}
