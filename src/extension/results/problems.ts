// Findings in the Problems view, and a mark on each changed line that no run reached.

import { join } from 'node:path';
import * as vscode from 'vscode';
import type { Place } from '../../engine/trace/steps';
import type { Finding, Result, Status } from '../../model/report';
import { isRepeated, questionText } from '../../report/wording';
import type { Review, Reviews } from './reviews';

const SEVERITIES: Record<Status, vscode.DiagnosticSeverity> = {
  introduced: vscode.DiagnosticSeverity.Error,
  present: vscode.DiagnosticSeverity.Error,
  remains: vscode.DiagnosticSeverity.Warning,
  fixed: vscode.DiagnosticSeverity.Information,
};

interface Problem {
  uri: vscode.Uri;
  line: number;
  code: string;
  message: string;
  severity: vscode.DiagnosticSeverity;
  /** The same problem, found by two reviews, is listed once. */
  key: string;
}

/** The first line of the input that a run passed. */
function entryLine({ trace }: Pick<Finding, 'trace'>): number | undefined {
  return trace.find(({ zone, place }) => zone === 'review' && place.inputLine)?.place.inputLine;
}

/** The line that failed, or the last one on the way there that the input shows. */
function lineOf(
  { place, trace }: Omit<Finding, 'status'>,
  result: Result,
  { request }: Review,
): number {
  const last = trace.findLast((step) => step.key && step.place.inputLine !== undefined);
  return (
    place?.inputLine ??
    last?.place.inputLine ??
    request.line ??
    entryLine({ trace }) ??
    result.origin.line
  );
}

function fileOf(place: Place, { uri, request, host }: Review): vscode.Uri {
  const root = host.folder ?? host.tree;
  const own = place.file !== request.name && place.file.startsWith('.patchsim/');
  return own && root ? vscode.Uri.file(join(root, place.file)) : uri;
}

function problemsOf(review: Review): Problem[] {
  const { uri, request, report } = review;
  // Taking a barrier out is a question, and what follows from it is no fault of the code.
  const results = request.barrier === undefined ? report.results : [];
  const found = results.flatMap((result): Problem[] => {
    const key = `${result.origin.line} ${result.check} ${result.subject}`;
    const findings = result.findings.map((finding) => ({
      uri,
      line: lineOf(finding, result, review),
      code: finding.property,
      message: `${finding.status}: ${finding.message.replaceAll('`', '')}`,
      severity: SEVERITIES[finding.status],
      key: `${key} ${finding.property} ${finding.status}`,
    }));
    for (const question of result.questions ?? [])
      findings.push({
        uri,
        line: lineOf(question, result, review),
        code: question.property,
        message: `question: ${questionText(question).replaceAll('`', '')}`,
        severity: vscode.DiagnosticSeverity.Warning,
        key: `${key} ${question.property} question`,
      });
    if (!result.difference || isRepeated(result)) return findings;
    const message = `${result.subject}: ${result.difference.message}`;
    const clicked = request.function === undefined ? undefined : request.line;
    const line = clicked ?? entryLine(result.difference.new) ?? request.line ?? result.origin.line;
    const severity = vscode.DiagnosticSeverity.Information;
    return [...findings, { uri, line, code: 'differs', message, severity, key }];
  });
  const errors = report.errors.map(({ place, message }) => {
    const file = fileOf(place, review);
    const here = file !== uri || place.file === request.name;
    return {
      uri: file,
      line: here ? place.line : (place.inputLine ?? 1),
      code: 'scenario',
      message: here ? message : `${place.file}:${place.line}: ${message}`,
      severity: vscode.DiagnosticSeverity.Error,
      key: `${place.line} ${message}`,
    };
  });
  return [...found, ...errors];
}

function rangeOf(uri: vscode.Uri, line: number): vscode.Range {
  const document = vscode.workspace.textDocuments.find((each) => `${each.uri}` === `${uri}`);
  const at = Math.max(0, line - 1);
  const text = document && at < document.lineCount ? document.lineAt(at).text : '';
  const indent = /^[> ]*[-+]?\s*/.exec(text)?.[0].length ?? 0;
  return new vscode.Range(at, indent, at, text.length || 200);
}

/** By the latest review of each change. */
function unreachedLines(reviews: Review[]): number[] {
  const whole = reviews.filter(({ request }) => request.barrier === undefined);
  const lines = ({ report }: Review): number[] =>
    report.unreached.flatMap((place) => place.inputLine ?? []);
  const seen = new Set<string>();
  const latest = whole.filter(({ report }) => {
    const origins = report.results.map(({ origin }) => `${origin.line}`);
    const fresh = !origins.some((origin) => seen.has(origin));
    for (const origin of origins) seen.add(origin);
    return fresh;
  });
  return [...new Set(latest.flatMap(lines))];
}

export function showProblems(reviews: Reviews): vscode.Disposable {
  const collection = vscode.languages.createDiagnosticCollection('patchsim');
  const color = new vscode.ThemeColor('editorCodeLens.foreground');
  const unreached = vscode.window.createTextEditorDecorationType({
    after: { contentText: '◌ not reached', color, fontStyle: 'italic', margin: '0 0 0 2em' },
    overviewRulerColor: color,
  });
  const mark = (): void => {
    for (const editor of vscode.window.visibleTextEditors) {
      const { uri } = editor.document;
      const ranges = unreachedLines(reviews.current(uri)).map((line) => rangeOf(uri, line));
      editor.setDecorations(unreached, ranges);
    }
  };
  const list = (): void => {
    const problems = reviews.current().toReversed().flatMap(problemsOf);
    const distinct = new Map(problems.map((problem) => [`${problem.uri} ${problem.key}`, problem]));
    collection.clear();
    collection.set(
      [...distinct.values()].map(({ uri, line, code, message, severity }) => {
        const diagnostic = new vscode.Diagnostic(rangeOf(uri, line), message, severity);
        return [uri, [Object.assign(diagnostic, { code, source: 'Patchsim' })]];
      }),
    );
  };
  return vscode.Disposable.from(
    collection,
    unreached,
    reviews.onDidChange(list),
    reviews.onDidChange(mark),
    vscode.window.onDidChangeVisibleTextEditors(mark),
  );
}
