// SARIF 2.1.0. A finding is a result, its trace a code flow, and its status the baseline state.

import type * as Sarif from 'sarif';
import { version } from '../../package.json';
import type { Place, Run } from '../engine/trace/steps';
import type { Finding, Report, Result, Status } from '../model/report';
import { printableJson } from './plain';
import { ruleText } from './sentences/rules';
import { isRemark, mainZone } from './trace';
import { boundsText, effectText, inputsText, isBlamed, skippedText, questionText } from './wording';

const BASELINE: Record<Status, Sarif.Result.baselineState> = {
  introduced: 'new',
  remains: 'unchanged',
  fixed: 'absent',
  // A consumer must be given a state for every result or for none.
  present: 'new',
};

/** SARIF reads `[text](target)` in a plain message as a link, and `{0}` as a placeholder. */
function message(text: string): { text: string } {
  return { text: text.replace(/[{}]/g, '$&$&').replace(/\[([^[\]]*)\]\(/g, '\\[$1\\](') };
}

function location({ file, line }: Place): Sarif.Location {
  const uri = Buffer.from(file).toString().split('/').map(encodeURIComponent).join('/');
  return {
    physicalLocation: { artifactLocation: { uri }, region: { startLine: Math.max(line, 1) } },
  };
}

function codeFlows(run: Run): Sarif.CodeFlow[] | undefined {
  const zone = mainZone(run);
  const flows = new Map<number, Sarif.ThreadFlowLocation[]>();
  run.trace.forEach((step, executionOrder) => {
    if (step.zone !== zone && !step.key && !isRemark(step)) return;
    const changes = Object.entries(step.changes ?? {});
    const flow = flows.get(step.thread) ?? [];
    flows.set(step.thread, flow);
    flow.push({
      location: {
        ...location(step.place),
        message: message(effectText(step) ?? (step.code || step.function)),
      },
      executionOrder,
      nestingLevel: step.depth,
      importance: step.key || step.kind === 'fail' ? 'essential' : 'important',
      ...(changes.length > 0 && {
        state: Object.fromEntries(changes.map(([name, text]) => [name, message(text)])),
      }),
    });
  });
  const threadFlows = [...flows].map(([thread, locations]) => ({
    id: `${thread}: ${run.threads[thread]}`,
    locations,
  }));
  return threadFlows.length > 0 ? [{ threadFlows }] : undefined;
}

/** The last reviewed line that a run passed: a scenario's own check is of no use to annotate. */
function blamedPlace({ trace, failure }: Run): Place | undefined {
  return trace.findLast(({ zone }) => zone === 'review')?.place ?? failure?.place;
}

function resultsOf(result: Result, inputName: string): Sarif.Result[] {
  const { check, subject, verdict, origin, bounds, assumptions, difference } = result;
  const entry = (rule: string, text: string, run?: Run): Sarif.Result => {
    const inputs = run && inputsText(run.inputs);
    const place = (run && blamedPlace(run)) ?? { file: inputName, line: origin.line };
    return {
      ruleId: rule,
      message: message(inputs ? `${text} Inputs: ${inputs}.` : text),
      locations: [{ ...location(place), logicalLocations: [{ name: subject }] }],
      codeFlows: run && codeFlows(run),
      baselineState: 'new',
      partialFingerprints: { 'subject/v1': `${subject}/${rule}` },
      properties: {
        origin,
        bounds,
        inputs: run?.inputs,
        assumptions: [...new Set([...assumptions, ...(run?.assumptions ?? [])])],
      },
    };
  };
  const failure = (finding: Finding): Sarif.Result => {
    const { property, status, assumed } = finding;
    const base = entry(`${check}/${property}`, finding.message, finding);
    return {
      ...base,
      level: isBlamed(finding) ? 'error' : status === 'remains' ? 'warning' : 'note',
      baselineState: BASELINE[status],
      properties: { ...base.properties, status, assumed },
    };
  };
  const results = result.findings.map(failure);
  for (const question of result.questions ?? [])
    results.push({
      ...entry(`${check}/${question.property}`, questionText(question), question),
      kind: 'review',
      level: 'none',
    });
  if (difference)
    results.push({
      ...entry(check, difference.message, difference.new),
      kind: 'review',
      level: 'none',
    });
  if (verdict === 'inconclusive')
    results.push({
      ...entry(check, `${subject} is inconclusive: ${result.reason}`),
      kind: 'open',
      level: 'none',
    });
  if (verdict === 'holds')
    results.push({
      ...entry(check, `${subject} holds within its bounds (${boundsText(result).join('; ')}).`),
      kind: 'pass',
      level: 'none',
    });
  return results;
}

function notifications(
  { notices = [], repairs, skipped, unreached, errors }: Report,
  file: string,
): Sarif.Notification[] {
  const notice = (
    level: Sarif.Notification.level,
    text: string,
    place?: Place,
  ): Sarif.Notification => ({
    level,
    message: message(text),
    locations: place && [location(place)],
  });
  return [
    ...errors.map((error) => notice('error', error.message, error.place)),
    ...notices.map((it) => notice('warning', it.message, { file, line: it.line })),
    ...skipped.map((item) => notice('warning', `Skipped: ${skippedText(item)}`)),
    ...unreached.map((place) => notice('warning', 'No run reached this changed line.', place)),
    ...repairs.map((repair) =>
      notice('note', `Mended: ${repair.message}`, { file, line: repair.line }),
    ),
  ];
}

function rulesOf(report: Report, results: Sarif.Result[]): Sarif.ReportingDescriptor[] {
  const texts = new Map(
    report.results.flatMap(({ check, findings }) => [
      [check, ruleText(check)] as const,
      ...findings.map(
        ({ property }) => [`${check}/${property}`, ruleText(check, property)] as const,
      ),
    ]),
  );
  return [...new Set(results.flatMap(({ ruleId }) => ruleId ?? []))].map((id) => {
    const { summary, help } = texts.get(id) ?? ruleText(id);
    const [short, full] = [message(summary), message(help)];
    return { id, shortDescription: short, fullDescription: full, help: full };
  });
}

/** `inputName` locates what has no place in the source, such as a check that holds. */
export function formatSarif(report: Report, inputName = 'input'): string {
  return logOf(
    report,
    report.results.flatMap((result) => resultsOf(result, inputName)),
    inputName,
  );
}

/** GitHub makes an alert of every result, whatever its kind, so it gets only the change's faults. */
export function formatGithub(report: Report, inputName = 'input'): string {
  const results = report.results.flatMap((result) => resultsOf(result, inputName));
  return logOf(
    report,
    results.filter(({ level }) => level === 'error'),
    inputName,
  );
}

function logOf(report: Report, results: Sarif.Result[], inputName: string): string {
  const rules = rulesOf(report, results);
  const log: Sarif.Log = {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'Patchsim', version, rules } },
        invocations: [
          {
            executionSuccessful: true,
            toolExecutionNotifications: notifications(report, inputName),
          },
        ],
        results,
      },
    ],
  };
  return printableJson(log);
}
