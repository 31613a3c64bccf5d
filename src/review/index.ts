// A review: from a request's input to one report.

import { loadParser } from '../c/parse/syntax';
import { CompileError } from '../c/tokens';
import { placeOf } from '../engine/places';
import { noChange, type Change } from '../source/model';
import { blankResult, runCheck, type Check } from '../checks/scenario/run';
import { compareChange, OWN_CHECKS } from '../checks/compare';
import { unreachedLines } from '../checks/coverage';
import { callablesOf, namesOf } from '../checks/edits';
import { readChanges, textOf } from './input';
import { ChangeContext } from '../checks/context';
import { checkLitmus, isLitmus } from '../checks/litmus';
import { mergeConfigs } from './merge';
import { emptyReport, type Report } from '../model/report';
import { plan } from '../checks/scenario/plan';
import { InputError, type Host, type Request } from '../checks/request';
import {
  isScenarioFile,
  loadScenarios,
  readScenario,
  type Scenario,
} from '../checks/scenario/load';
import { Compiler } from '../checks/side';

export { explain } from './explain';

export async function review(request: Request, host: Host): Promise<Report> {
  await loadParser((name) => host.wasm(name));
  const report = emptyReport();
  const compiler = new Compiler(host);
  if (isLitmus(request))
    return { ...report, results: [await checkLitmus(request, host, compiler)] };
  if (isScenarioFile(request.name)) {
    const scenario = readScenario({ path: request.name, text: textOf(request) }, host, true);
    const context = new ChangeContext(
      noChange(scenario.name),
      { ...request, scenario: scenario.name },
      host,
      compiler,
    );
    await reviewChange(context, [scenario], report);
    return report;
  }
  const scenarios = loadScenarios(host);
  const names = [...scenarios.map(({ name }) => name), ...OWN_CHECKS];
  if (request.scenario !== undefined && !names.includes(request.scenario))
    throw new InputError(
      `There is no scenario "${request.scenario}". There are: ${names.join(', ')}.`,
    );
  const { changes, repairs, skipped } = await readChanges(request, host);
  Object.assign(report, { repairs, skipped });
  const defining = changes.filter(
    (change) => request.function === undefined || defines(change, request.function),
  );
  // What a comparison is asked about may be a user of the change, in another file.
  const wanted = defining.length === 0 && request.scenario === 'compare' ? changes : defining;
  if (changes.length > 0 && wanted.length === 0)
    throw new InputError(`The input defines no function "${request.function}".`);
  // No barrier matters to one thread alone.
  const asked: Request =
    request.barrier === undefined ? request : { ...request, kind: 'schedules' };
  for (const change of wanted) {
    const context = new ChangeContext(change, asked, host, compiler);
    const first = report.results.length;
    await reviewChange(context, scenarios, report);
    for (const result of report.results.slice(first)) context.ordering.qualify(result);
  }
  return report;
}

function defines({ before, after }: Change, wanted: string): boolean {
  const functions = [after, before].flatMap((side) => (side ? callablesOf(side) : []));
  return functions.some(({ name }) => name === wanted || name === '__sim_snippet');
}

async function reviewChange(
  context: ChangeContext,
  scenarios: Scenario[],
  report: Report,
): Promise<void> {
  const { change, request } = context;
  const { line } = change.origin;
  if (change.ambiguous) {
    report.results.push(
      blankResult(context, 'none', request.function ?? change.title, change.ambiguous),
    );
    return;
  }
  const reached = new Set<string>();
  const first = report.results.length;
  for (const { scenario, variants } of plan(context, scenarios)) {
    const parts = [];
    for (const { config, check } of variants) {
      if (scenario.isUsers) report.errors.push(...errorsIn(scenario, check));
      parts.push({ config, checked: await runCheck(context, check) });
    }
    const checked = mergeConfigs(parts);
    if (!checked) continue;
    for (const key of checked.reached) reached.add(key);
    if (!checked.idle || variants.some(({ check }) => check.named))
      report.results.push(checked.result);
    else
      report.skipped.push({
        line,
        subject: checked.result.subject,
        reason: `${scenario.name} reached no line that the change alters`,
      });
  }
  const compared = compareChange(context, report.results.slice(first), reached);
  for (const checked of compared.checked) {
    report.results.push(checked.result);
    for (const key of checked.reached) reached.add(key);
  }
  report.skipped.push(...compared.skipped);
  const edits = context.edits.filter(
    ({ item }) => request.function === undefined || item.names.includes(request.function),
  );
  const unreached = unreachedLines(edits, reached);
  if (!request.inputs) report.unreached.push(...unreached);
  if (report.results.length === first)
    report.skipped.push({
      line,
      subject: request.function ?? change.title,
      reason: whyNothing(context),
    });
  else if (!request.inputs)
    for (const subject of namesOf(
      edits.filter(
        (edit) =>
          edit.lines.length > 0 && unreachedLines([edit], reached).length === edit.lines.length,
      ),
      /function/,
    ))
      report.skipped.push({
        line,
        subject,
        reason: 'no check reached the lines that change in it',
      });
}

function whyNothing({ change, edits, oldEdits, request }: ChangeContext): string {
  if (request.scenario !== undefined) return `${request.scenario} does not apply to it`;
  if (request.barrier !== undefined) return 'no scenario reaches this barrier';
  if (!change.before) return 'no scenario applies to it';
  if (edits.length + oldEdits.length === 0) return 'it changes no C code';
  return 'the change was not exercised: no scenario reaches a line that it alters';
}

/** What cannot be compiled in a user's scenario, wherever a run might get to it. */
function errorsIn({ files }: Scenario, { after }: Check): Report['errors'] {
  try {
    const { sites, entries } = after.program;
    const traps = sites.filter(
      ({ kind, name, file }) => kind === 'trap' && name !== 'stated' && files.includes(file),
    );
    const errors = traps.map((site) => ({ place: placeOf(site), message: site.text ?? '' }));
    if (entries.has('sim_main') || !files[0]) return errors;
    return [
      {
        place: { file: files[0].path, line: 1 },
        message: 'a scenario needs a function sim_main()',
      },
    ];
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    return error.at ? [{ place: placeOf(error.at), message: error.message }] : [];
  }
}
