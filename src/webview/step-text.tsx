import type { VNode } from 'preact';
import type { Run, Step } from '../engine/trace/steps';
import { describe } from './describe';
import { Breakable, Icon, Prose } from './parts';
import { sentencesOf } from './stories';

/** What a step does. The failing step says what went wrong. */
export function StepText({ step, run }: { step: Step; run: Run }): VNode {
  if (step.kind === 'fail' && run.failure)
    return (
      <span class="step-text failure">
        <Icon name="bad" /> <Prose text={sentencesOf(run.failure.message).lead} />
      </span>
    );
  const { verb, code, value } = describe(step);
  return (
    <span class="step-text">
      <Prose text={verb} />{' '}
      {code && (
        <code>
          <Breakable text={code} />
        </code>
      )}{' '}
      {value && step.kind === 'read' && '= '}
      {value && <b class="value">{value}</b>}
    </span>
  );
}
