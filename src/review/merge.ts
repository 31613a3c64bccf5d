// Joins the results of one check under several configurations into one.

import type { Checked } from '../checks/scenario/run';
import { lineKey } from '../checks/coverage';
import type { Finding, Result } from '../model/report';

const VERDICTS: Result['verdict'][] = ['violated', 'inconclusive', 'differs', 'holds'];

function unique<T>(items: T[], key: (item: T) => string): T[] {
  return items.filter(
    (item, index) => items.findIndex((other) => key(other) === key(item)) === index,
  );
}

export function mergeConfigs(
  parts: { config: Record<string, string>; checked: Checked }[],
): Checked | undefined {
  const [first] = parts;
  if (!first) return undefined;
  if (parts.length === 1) {
    const { result } = first.checked;
    return { ...first.checked, result: { ...result, assumptions: result.assumptions } };
  }
  const options = Object.keys(first.config);
  const results = parts.map(({ checked }) => checked.result);
  const findings = parts.flatMap(({ config, checked }) =>
    checked.result.findings.map((finding): Finding => ({
      ...finding,
      inputs: {
        ...finding.inputs,
        ...Object.fromEntries(options.map((option) => [option, option in config])),
      },
    })),
  );
  // A fault is fixed only if it is gone under every configuration.
  const standing = findings.filter(
    ({ property, status }) =>
      status !== 'fixed' || findings.every((f) => f.property !== property || f.status === 'fixed'),
  );
  const blames = (result: Result): boolean =>
    result.findings.some(({ status }) => status === 'introduced' || status === 'present');
  const rank = (result: Result): number =>
    result.verdict === 'violated' && !blames(result) ? 1.5 : VERDICTS.indexOf(result.verdict);
  const worst = results.reduce((a, b) => (rank(b) < rank(a) ? b : a));
  const reached = new Set(parts.flatMap(({ checked }) => [...checked.reached]));
  const total = (name: keyof Result['stats']): number =>
    results.reduce((sum, { stats }) => sum + stats[name], 0);
  const diagram = unique(
    results.flatMap((result) => result.diagram ?? []),
    ({ from, to, by }) => `${from} ${to} ${by}`,
  );
  const result: Result = {
    ...worst,
    findings: unique(standing, ({ property, status }) => `${property} ${status}`),
    bounds: { ...worst.bounds, configurations: `${options.join(', ')} on and off` },
    assumptions: [...new Set(results.flatMap(({ assumptions }) => assumptions))],
    unreached: unique(
      results.flatMap(({ unreached }) => unreached),
      lineKey,
    ).filter((place) => !reached.has(lineKey(place))),
    diagram: diagram.length > 0 ? diagram : undefined,
    stats: { runs: total('runs'), states: total('states'), ms: total('ms') },
  };
  return { result, reached, idle: parts.every(({ checked }) => checked.idle) };
}
