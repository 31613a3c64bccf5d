// Picks the scenarios for a change. Names and signatures select what to run, never the answer.

import { attempt } from '../../c/tokens';
import type { Change, Revision, SourceFile } from '../../source/model';
import type { Focus } from '../change/focus';
import { holdsChange } from '../coverage';
import { callablesOf, functionsOf } from '../change/edits';
import type { ChangeContext, SideOptions } from '../change/context';
import { textOf } from '../request';
import type { Side } from '../side';
import { isCutShort } from './fit';
import {
  hasThreads,
  isCalled,
  isScenarioFile,
  loadScenarios,
  readScenario,
  type Scenario,
} from './load';

/** One scenario on one subject, in one configuration. */
export interface Trial {
  name: string;
  subject: string;
  config: Record<string, string>;
  after: Side;
  before?: Side;
  /** The user asked for it, so it is reported even if it reaches no changed line. */
  named: boolean;
  focus: Focus;
}

/** What there is to do for one subject. */
export interface Plan {
  subject: string;
  /** One for each setting of the options that the scenario wants tried. */
  trials: Trial[];
  /** A setting under which the scenario applies, but cannot reach what is asked about. */
  irrelevant?: Trial;
  /** What `SIM_APPLIES` did not find on the new side, and whether it did on the old. */
  unmet?: { missing: string[]; appliedBefore: boolean };
}

/** Each doubles the work. */
const MOST_NEW_OPTIONS = 2;

/** The options that begin with `prefix`, and that the change is the first to test. */
function newOptions({ before, after }: Change, prefix: string): string[] {
  const tested = ({ files }: Revision): string[] =>
    files.flatMap(({ text }) =>
      (text.match(/^\s*#\s*(?:if|elif).*|\bIS_ENABLED\s*\(\s*\w+/gm) ?? []).flatMap(
        (line) => line.match(/\w+/g)?.filter((word) => word.startsWith(prefix)) ?? [],
      ),
    );
  const known = new Set(tested(before ?? after));
  return [...new Set(tested(after))].filter((it) => !known.has(it)).slice(0, MOST_NEW_OPTIONS);
}

function configsOf(
  { change, request }: ChangeContext,
  scenario: Scenario,
): Record<string, string>[] {
  const files = [...change.after.files, ...(change.before?.files ?? [])];
  const options = scenario.configs.flatMap((option) =>
    option.endsWith('*') ? newOptions(change, option.slice(0, -1)) : option,
  );
  return [...new Set(options)]
    .filter(
      (option) =>
        request.config?.[option] === undefined && files.some(({ text }) => text.includes(option)),
    )
    .reduce<Record<string, string>[]>(
      (all, option) => all.flatMap((config) => [{ ...config, [option]: '1' }, config]),
      [{}],
    );
}

function trialOf(
  context: ChangeContext,
  scenario: Scenario,
  subject: string | undefined,
  options: SideOptions,
): Trial {
  const { change, request } = context;
  const after = context.side(change.after, scenario.files, { ...options, subject });
  const existed =
    change.before &&
    (subject === undefined || callablesOf(change.before).some(({ name }) => name === subject));
  const before =
    change.before && existed
      ? context.side(change.before, scenario.files, { ...options, subject })
      : undefined;
  return {
    name: scenario.name,
    subject: subject ?? request.function ?? subjectOfChange(context),
    config: options.defines ?? {},
    after,
    before,
    focus: {
      name: subject ?? request.function,
      isAsked:
        request.function !== undefined || (subject !== undefined && request.scenario !== undefined),
    },
    named:
      request.scenario !== undefined || (subject !== undefined && subject === request.function),
  };
}

function subjectOfChange({ change, reviewed }: ChangeContext): string {
  const paths = change.after.files.filter((file) => file.changed).map(({ path }) => path);
  if (reviewed.length > 0 && reviewed.length <= 2) return reviewed.join(', ');
  const [first = change.after.files[0]?.path ?? change.title] = paths;
  return paths.length > 1 ? `${first} and ${paths.length - 1} more` : first;
}

/** Whether the code that a check can reach holds what the user is asking about. */
function isRelevant(context: ChangeContext, trial: Trial, subject: string | undefined): boolean {
  const { request, edits, oldEdits, change } = context;
  if (request.kind && attempt(() => trial.after.draft.threaded) === (request.kind === 'inputs'))
    return false;
  if (trial.named || subject === '__sim_snippet') return true;
  // A scenario that does not compile is run, so that it says so.
  return (
    attempt(() => {
      const { program } = trial.after.draft;
      if (isCutShort(trial.after)) return true;
      if (request.function) return program.functions.some(({ name }) => name === request.function);
      if (!change.before)
        return program.functions.some(({ definition }) => definition.layer === 'review');
      if (holdsChange(program, edits)) return true;
      // Compiling is slow. A function that both sides have, and the new side does not use, cannot matter.
      const names = new Set(program.definitions.flatMap(({ item }) => item.names));
      const kept = new Set(callablesOf(change.after).map(({ name }) => name));
      const isNamed = (name: string): boolean => names.has(name) || !kept.has(name);
      return (
        trial.before !== undefined &&
        oldEdits.some(({ item }) => item.names.length === 0 || item.names.some(isNamed)) &&
        holdsChange(trial.before.draft.program, oldEdits)
      );
    }) ?? true
  );
}

const touchedFiles = ({ change }: ChangeContext): SourceFile[] =>
  change.after.files.filter((file) => !change.before || file.changed);

function subjectsOf(context: ChangeContext, { subject }: Scenario): (string | undefined)[] {
  const { request } = context;
  if (!subject) return [undefined];
  const candidates = subject.source.includes('#define') ? callablesOf : functionsOf;
  const matching = candidates({ files: touchedFiles(context) }).filter(({ signature }) =>
    subject.test(signature),
  );
  const wanted = matching.filter(
    ({ name }) =>
      request.function === undefined || name === request.function || name === '__sim_snippet',
  );
  return [...new Set(wanted.map(({ name }) => name))];
}

function planOf(
  context: ChangeContext,
  scenario: Scenario,
  subject: string | undefined,
  options: SideOptions,
): Plan {
  const plan: Plan = { subject: '', trials: [] };
  // For a contract, or a scenario that is tried on every change, not to apply is the usual case.
  const isExpected =
    subject === undefined && (!!scenario.paths || context.request.scenario !== undefined);
  for (const defines of configsOf(context, scenario)) {
    const trial = trialOf(context, scenario, subject, { ...options, defines });
    plan.subject = trial.subject;
    const missing = trial.after.unmet();
    if (missing && !isExpected) continue;
    if (trial.before?.unmet()) trial.before = undefined;
    if (missing) plan.unmet = { missing, appliedBefore: trial.before !== undefined };
    else if (isRelevant(context, trial, subject)) plan.trials.push(trial);
    else if (isExpected) plan.irrelevant = trial;
  }
  return plan;
}

export function* plansOf(
  context: ChangeContext,
  scenario: Scenario,
  options: SideOptions,
): Generator<Plan> {
  for (const subject of subjectsOf(context, scenario))
    yield planOf(context, scenario, subject, options);
}

export function scenariosFor(context: ChangeContext): Scenario[] {
  const { request, host } = context;
  const isWanted = (scenario: Scenario): boolean =>
    request.scenario === undefined
      ? !scenario.paths || touchedFiles(context).some(({ path }) => scenario.paths?.test(path))
      : isCalled(scenario, request.scenario);
  const all = isScenarioFile(request.name)
    ? [readScenario({ path: request.name, text: textOf(request) }, host, true)]
    : loadScenarios(host);
  return (
    all
      .filter((scenario) => request.kind !== 'inputs' || !hasThreads(scenario))
      .filter((scenario) => isWanted(scenario) && subjectsOf(context, scenario).length > 0)
      // A contract for one function leads the report.
      .sort((a, b) => Number(!a.subject) - Number(!b.subject))
  );
}

export function usesWeakMemory(
  { request, ordering }: ChangeContext,
  { memory, isUsers }: Scenario,
): boolean {
  if (request.memory === 'sc' || memory === 'sc') return false;
  if (memory === 'weak') return true;
  if (isUsers) return request.memory === 'weak' || ordering.isTouched;
  // The other shipped scenarios are sized for sequential consistency, so they must be named.
  return request.memory === 'weak' && request.scenario !== undefined;
}
