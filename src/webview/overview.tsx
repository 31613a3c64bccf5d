// Several results at a glance: a table for the versions of one function, and a list of the rest.

import type { VNode } from 'preact';
import { markOf, type Mark } from '../report/marks';
import { isSampled } from '../report/wording';
import type { Result } from '../model/report';
import { Badge, Breakable, classes } from './parts';
import type { Selection } from './protocol';

interface Entry {
  index: number;
  result: Result;
}

interface Props {
  selected: number;
  onPick(selection: Selection): void;
}

interface Cell extends Mark {
  finding?: number;
  /** The classes of input on which it fails. */
  cases?: string[];
}

/** What one version does about one property. Silence is `holds` only after a complete search. */
export function cellOf(result: Result, property: string): Cell {
  const { findings } = result;
  const failing = findings.findIndex((f) => f.property === property && f.status !== 'fixed');
  if (failing >= 0) {
    const same = findings.filter((f) => f.property === property && f.status !== 'fixed');
    const cases = new Set(same.flatMap((f) => f.cases ?? []).map(({ name }) => name));
    return { tone: 'bad', label: 'fails', finding: failing, cases: [...cases] };
  }
  if (result.verdict === 'inconclusive' || 'not covered' in result.bounds)
    return { tone: 'unknown', label: 'unknown' };
  const fixed = findings.findIndex((finding) => finding.property === property);
  if (fixed >= 0) return { tone: 'good', label: 'fixed', finding: fixed };
  if (!result.properties.includes(property)) return { tone: 'unknown', label: 'not checked' };
  return isSampled(result)
    ? { tone: 'sampled', label: 'sampled' }
    : { tone: 'good', label: 'holds' };
}

function Versions({ entries, selected, onPick }: Props & { entries: Entry[] }): VNode {
  const found = new Set(entries.flatMap(({ result }) => result.findings.map((f) => f.property)));
  const properties = new Set([...found, ...entries.flatMap(({ result }) => result.properties)]);
  const isQuiet = (property: string): boolean =>
    !found.has(property) &&
    entries.every(({ result }) => cellOf(result, property).tone !== 'unknown');
  // Properties that no version fails settle nothing, so they share one column.
  const quiet = [...properties].filter(isQuiet);
  const columns = [...properties].filter((property) => !isQuiet(property));
  return (
    <div class="scroll">
      <table class="versions">
        <thead>
          <tr>
            <th scope="col">Version</th>
            {columns.map((property) => (
              <th scope="col">{property}</th>
            ))}
            {quiet.length > 0 && (
              <th scope="col" title={quiet.join(', ')}>
                {columns.length ? `${quiet.length} more` : `all ${quiet.length} properties`}
              </th>
            )}
          </tr>
        </thead>
        <tbody>
          {entries.map(({ index, result }) => (
            <tr class={classes(index === selected && 'selected')} aria-current={index === selected}>
              <th scope="row">
                <button class="link" onClick={() => onPick({ result: index })}>
                  {result.title}
                </button>{' '}
                {!result.title.includes(`line ${result.origin.line}`) && (
                  <span class="muted nowrap">line {result.origin.line}</span>
                )}
              </th>
              {columns.map((property) => {
                const { finding, cases, ...mark } = cellOf(result, property);
                return (
                  <td>
                    {finding === undefined ? (
                      <Badge {...mark} />
                    ) : (
                      <button class="link" onClick={() => onPick({ result: index, finding })}>
                        <Badge {...mark} />
                      </button>
                    )}
                    {cases?.map((name) => (
                      <div class="case">{name}</div>
                    ))}
                  </td>
                );
              })}
              {quiet.length > 0 && (
                <td>
                  {isSampled(result) ? (
                    <Badge tone="sampled" label="sampled" />
                  ) : (
                    <Badge tone="good" label="hold" />
                  )}
                </td>
              )}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function List({ entries, selected, onPick }: Props & { entries: Entry[] }): VNode {
  return (
    <div class="results" role="group" aria-label="Results">
      {entries.map(({ index, result }) => (
        <button aria-pressed={index === selected} onClick={() => onPick({ result: index })}>
          <Badge {...markOf(result)} />
          <code>
            <Breakable text={result.subject} />
          </code>
          <span class="muted">{result.check}</span>
        </button>
      ))}
    </div>
  );
}

export function Overview({ results, ...props }: Props & { results: Result[] }): VNode | null {
  const current = results[props.selected];
  if (!current || results.length < 2) return null;
  const entries = results.map((result, index) => ({ index, result }));
  const versions = entries
    .filter(({ result }) => result.check === current.check && result.subject === current.subject)
    .sort((a, b) => a.result.origin.line - b.result.origin.line || b.index - a.index);
  const tabled = versions.length > 1 && current.check !== 'compare';
  return (
    <nav class="overview">
      {(!tabled || versions.length < entries.length) && <List entries={entries} {...props} />}
      {tabled && <Versions entries={versions} {...props} />}
    </nav>
  );
}
