// The page: the sentence on top, then the picture that shows it, then the small print.

import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { gravest, leadingFinding, questionMark, STATUS_TONES, verdictMark } from '../report/marks';
import { isBlamed, isRepeated, ranked, remainingText } from '../report/wording';
import type { Report, Result, ShownRun } from '../model/report';
import { Actions } from './actions';
import { bookmarkOf, findBookmark, nameOf, type Bookmark } from './bookmarks';
import { ReportDetails, ResultDetails } from './details';
import { post } from './host';
import { LoopView } from './loop/view';
import { Overview } from './overview';
import { Badge, Choice, classes, PlaceLink, Prose } from './parts';
import type { Selection, View } from './protocol';
import { Diagram } from './race/diagram';
import { RaceView } from './race/view';
import { asSentence, sentencesOf, SIDE_NAMES, storyOf, trialStory, type Story } from './stories';

/** In place of a finding's index: the difference, or the run that shows what holds. */
const VERDICT = -1;

function Notices({ view }: { view: View }): VNode {
  const again = <button onClick={() => post({ type: 'again' })}>Run again</button>;
  const error = view.error ?? view.trial?.error;
  const unfinished = view.report?.unfinished;
  const cancelled = view.cancelled || (unfinished && view.busy === undefined && !view.error);
  const left = unfinished ? remainingText(unfinished) : view.remaining;
  return (
    <>
      {view.busy !== undefined && (
        <div class="notice busy" role="status">
          <span>
            {view.busy}
            {left && <span class="left">Still to come: {left}.</span>}
          </span>
          <button onClick={() => post({ type: 'cancel' })}>Cancel</button>
        </div>
      )}
      {cancelled && (
        <div class="notice warn" role="status">
          <span>
            The search was cancelled.
            {left && <span class="left">Not finished: {left}.</span>}
          </span>
          {view.live && again}
        </div>
      )}
      {error && (
        <div class="notice bad" role="alert">
          <span>{error}</span>
          {view.live && again}
        </div>
      )}
      {view.report?.notices?.map(({ message }) => (
        <div class="notice warn" role="note">
          <span>{message}</span>
        </div>
      ))}
      {view.stale && view.busy === undefined && (
        <div class="notice warn stale" role="status">
          <span>Stale: the code was edited after this run.</span>
          {again}
        </div>
      )}
    </>
  );
}

function Headline({ story, result }: { story: Story; result: Result }): VNode {
  const { finding, main } = story;
  const place = finding?.place ?? main?.failure?.place;
  const { lead, rest } = sentencesOf(story.sentence);
  return (
    <header class={`headline ${story.tone}`}>
      <Badge tone={story.tone} label={story.label} />
      <h1>
        <Prose text={lead} />
      </h1>
      {rest.map((sentence) => (
        <p class="how">
          <Prose text={sentence} />
        </p>
      ))}
      <p class="facts">
        <code>{result.subject}</code>
        {result.check !== result.subject && <span>{result.check}</span>}
        {finding && <span class="property">{finding.property}</span>}
        {place && <PlaceLink place={place} side={main?.side} />}
        {finding?.assumed && <strong>rests on assumptions, listed below</strong>}
      </p>
    </header>
  );
}

interface FindingsProps {
  result: Result;
  /** `trial`, a finding's index, or `VERDICT`. */
  value: number | 'trial';
  hasTrial: boolean;
  onChoose(value: FindingsProps['value']): void;
}

function Findings({ result, value, hasTrial, onChoose }: FindingsProps): VNode | null {
  const options: { value: FindingsProps['value']; label: VNode | string }[] = [];
  for (const finding of ranked(result.findings)) {
    const { property, status } = finding;
    const label = <Badge tone={STATUS_TONES[status]} label={`${property} ${status}`} />;
    options.push({ value: result.findings.indexOf(finding), label });
  }
  const questions = (result.questions ?? []).map((each, at) => ({
    value: result.findings.length + at,
    label: <Badge {...questionMark(each)} />,
  }));
  if ((result.difference && !isRepeated(result)) || leadingFinding(result) === undefined) {
    const label = (
      <Badge {...(result.difference ? { tone: 'info', label: 'differs' } : verdictMark(result))} />
    );
    options.splice(result.findings.filter(isBlamed).length, 0, { value: VERDICT, label });
  }
  options.splice(result.findings.filter(isBlamed).length, 0, ...questions);
  if (hasTrial) options.push({ value: 'trial', label: 'Your inputs' });
  if (options.length < 2) return null;
  return <Choice label="Findings" value={value} options={options} onChoose={onChoose} />;
}

function Results({ view, report }: { view: View; report: Report }): VNode | null {
  const [picked, setPicked] = useState<Bookmark>();
  const [trying, setTrying] = useState(false);
  const [side, setSide] = useState<ShownRun['side']>();
  const chosen = picked && findBookmark(report.results, picked);
  const selection: Selection = chosen ?? view.focus ?? { result: gravest(report.results) };
  const result = report.results[selection.result];
  const finding = selection.finding ?? (result && leadingFinding(result)) ?? VERDICT;
  const trial = view.trial?.of === selection.result ? view.trial.result : undefined;
  const onTrial = trying && trial !== undefined;

  useEffect(() => {
    const shown = { result: selection.result, finding, trial: onTrial, side };
    post({ type: 'select', selection: shown });
  }, [selection.result, finding, onTrial, side]);
  if (!result) return null;

  const question = view.questions?.[selection.result] ?? 'change';
  const story = onTrial ? trialStory(trial, question) : storyOf(result, finding, question);
  const run = story.runs.find((each) => each.side === side) ?? story.main;
  const pick = (next: Selection): void => {
    setPicked(bookmarkOf(report.results, next));
    setTrying(false);
    setSide(undefined);
  };
  const shared = { story, names: SIDE_NAMES[question], onSide: setSide };
  return (
    <>
      <Headline story={story} result={result} />
      <Overview results={report.results} selected={selection.result} onPick={pick} />
      <Findings
        result={result}
        value={onTrial ? 'trial' : finding}
        hasTrial={trial !== undefined}
        onChoose={(value) =>
          value === 'trial' ? setTrying(true) : pick({ result: selection.result, finding: value })
        }
      />
      {run && result.kind === 'schedules' && <RaceView {...shared} run={run} />}
      {run && result.kind === 'inputs' && (
        <LoopView
          {...shared}
          key={nameOf(result)}
          run={run}
          onInputs={
            // A trial would wait for the end of the search.
            view.live && !(report.unfinished && view.busy !== undefined)
              ? (inputs) => {
                  setTrying(true);
                  post({ type: 'inputs', result: selection.result, inputs });
                }
              : undefined
          }
        />
      )}
      {result.diagram?.length ? <Diagram edges={result.diagram} /> : null}
      <Actions view={view} question={question} result={result} story={story} />
      <ResultDetails view={view} index={selection.result} result={result} story={story} />
    </>
  );
}

function NothingChecked({ report }: { report: Report }): VNode {
  const cause = report.onlyComments
    ? 'Only comments and layout change'
    : (report.errors[0]?.message ?? report.skipped[0]?.reason ?? 'No C code was found');
  return (
    <header class="headline unknown">
      <Badge
        tone={report.onlyComments ? 'sampled' : 'unknown'}
        label={report.onlyComments ? 'Nothing to check' : 'Nothing could be checked'}
      />
      <h1>
        <Prose text={asSentence(cause)} />
      </h1>
    </header>
  );
}

export function App({ view }: { view: View }): VNode {
  const { report } = view;
  return (
    <main class={classes(view.stale && 'is-stale')} aria-busy={view.busy !== undefined}>
      <Notices view={view} />
      {report && <Results view={view} report={report} />}
      {report?.results.length === 0 && <NothingChecked report={report} />}
      {report && <ReportDetails report={report} />}
    </main>
  );
}
