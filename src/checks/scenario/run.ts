// Runs one scenario on one change, for each subject and configuration that it applies to.

import { attempt, CompileError } from '../../c/tokens';
import { placeOf } from '../../engine/places';
import type { Evidence } from '../../model/evidence';
import type { Report } from '../../model/report';
import type { ChangeContext, SideOptions } from '../change/context';
import type { Log } from '../check';
import { mergeConfigurations, type Configured } from '../configurations';
import { codeError, millisecondsFor, noEvidence, timed } from '../evidence';
import { evidenceOfGiven, evidenceOfSearch, startEvidence } from './evidence';
import { searchBoth } from './faults';
import { leftOutOf, type LeftOut } from './fit';
import type { Scenario } from './load';
import { plansOf, type Plan, type Trial } from './plan';

export async function runTrial(context: ChangeContext, log: Log, trial: Trial): Promise<Evidence> {
  const { host, request } = context;
  const began = performance.now();
  try {
    const start = startEvidence(trial);
    host.progress?.(trial.name, trial.subject);
    if (request.inputs && start.kind === 'inputs') return evidenceOfGiven(context, trial, start);
    const preview = trial.after.spec.borrowed ? undefined : log.preview;
    const searches = await searchBoth({
      ...trial,
      helpers: host.helpers,
      milliseconds: millisecondsFor(request) / (trial.before ? 2 : 1),
      early: preview && ((fault): void => preview(timed({ ...start, faults: [fault] }, began))),
    });
    const evidence = evidenceOfSearch(context, trial, start, searches);
    for (const fault of request.reproducer ? evidence.faults : []) {
      const side = fault.side === 'old' ? trial.before : trial.after;
      fault.reproducer = side && host.reproducer(side, fault, trial.subject);
    }
    return timed(evidence, began);
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    const doubts = [{ kind: 'not-compiled', error: codeError(error) } as const];
    return timed({ ...noEvidence(trial.name, trial.subject), doubts }, began);
  }
}

/** What cannot be compiled in a user's scenario, wherever a run might get to it. */
function errorsIn({ files }: Scenario, { after }: Trial): Report['errors'] {
  try {
    const { sites, entries } = after.program;
    const traps = sites.filter(
      ({ kind, name, file }) => kind === 'trap' && name === undefined && files.includes(file),
    );
    const errors = traps.map((site) => ({ place: placeOf(site), message: site.text ?? '' }));
    if (entries.has('sim_main') || !files[0]) return errors;
    const place = { file: files[0].path, line: 1 };
    return [{ place, message: 'a scenario needs a function sim_main()' }];
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    return error.at ? [{ place: placeOf(error.at), message: error.message }] : [];
  }
}

/** Says what the scenario did not find, whether it then ran or not. */
function noteMissing(
  { change, host }: ChangeContext,
  log: Log,
  check: string,
  { subject, unmet, irrelevant }: Plan,
  evidence: Evidence[],
): void {
  const lacksTree = !host.tree || change.tree.kind === 'none' || change.base === 'hunks';
  if (unmet?.appliedBefore) {
    const doubts = [{ kind: 'scenario-outdated', missing: unmet.missing } as const];
    log.add({ ...noEvidence(check, subject), doubts });
  } else if (unmet)
    log.skip(subject, { kind: 'scenario-unfit', check, missing: unmet.missing, lacksTree });
  const all: LeftOut[] = [
    ...evidence.flatMap(({ assumptions }) => assumptions.filter((it) => it.kind === 'left-out')),
    // What it leaves out may be the very thing that would have reached the change.
    ...(irrelevant && !lacksTree ? (attempt(() => leftOutOf(irrelevant.after)) ?? []) : []),
  ];
  const parts = [...new Map(all.map(({ what, missing }) => [what, { what, missing }])).values()];
  if (parts.length > 0) log.skip(subject, { kind: 'parts-left-out', check, parts });
}

/** `amend` sees the evidence of each configuration before they are joined. */
export async function runScenario(
  context: ChangeContext,
  log: Log,
  scenario: Scenario,
  options: SideOptions,
  amend = (evidence: Evidence): Evidence => evidence,
): Promise<void> {
  for (const plan of plansOf(context, scenario, options)) {
    const parts: Configured[] = [];
    let isIdle = true;
    for (const trial of plan.trials) {
      if (scenario.isUsers) for (const error of errorsIn(scenario, trial)) log.error(error);
      const evidence = await runTrial(context, log, trial);
      const { reason, findings } = log.conclude(evidence);
      const isOld = findings.every(({ status }) => status === 'remains');
      isIdle &&= !trial.named && isOld && reason !== undefined && reason === evidence.missed;
      parts.push({ config: trial.config, evidence: amend(evidence) });
    }
    const gathered = parts.map(({ evidence }) => evidence);
    // A borrowed scenario has been tried once already.
    if (!options.borrowed) noteMissing(context, log, scenario.name, plan, gathered);
    const [first, ...rest] = parts;
    if (!first) continue;
    const { subject, missed } = first.evidence;
    if (isIdle && missed)
      log.skip(subject, { kind: 'scenario-idle', check: scenario.name, missed });
    else log.add(mergeConfigurations([first, ...rest], log));
  }
}
