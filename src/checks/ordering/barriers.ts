// Which memory model a check runs under, and what a result may claim of a change to ordering.
// Names only say that ordering is at stake. Whether it is enough is found by running the code.

import type { Position, Token } from '../../c/tokens';
import { LAYOUT } from '../../engine/layout';
import { placeOf } from '../../engine/places';
import type { SourceFile } from '../../source/model';
import { outlineOf } from '../../source/index/symbols';
import { blankComments } from '../comments';
import { lineKey } from '../coverage';
import { isC, tokensOf, type Edit } from '../edits';
import type { ChangeContext } from '../context';
import type { Result } from '../../model/report';
import type { Scenario } from '../scenario/load';

const oneOf = (...patterns: RegExp[]): RegExp =>
  new RegExp(`^(?:${patterns.map(({ source }) => source).join('|')})$`);

/** Primitives that are chosen for their ordering alone. */
const BARRIER = oneOf(
  /(?:smp_|dma_|virt_)?[rw]?mb|smp_mb__\w+|smp_store_mb|smp_acquire__after_ctrl_dep/,
  /(?:smp_|atomic|test_bit|(?:try_)?(?:cmp)?xchg)\w*_(?:acquire|release|relaxed)/,
  /test_and_set_bit_lock|_*clear_bit_unlock|rcu_assign_pointer|set_current_state|wq_has_sleeper/,
);
const FULLY_ORDERED = oneOf(
  /(?:try_)?(?:cmp)?xchg(?:64)?|test_and_(?:set|clear|change)_bit/,
  /atomic\w*_(?:return|fetch_[a-z]+|and_test|xchg|cmpxchg|unless|not_zero|negative|if_positive)/,
);
/** Primitives that order accesses beside their main context. */
const ORDERED = oneOf(
  FULLY_ORDERED,
  /(?:raw_)?(?:spin|mutex)_(?:try|un)?lock\w*|(?:scoped_)?guard|synchronize_s?rcu\w*/,
  /prepare_to_wait\w*|list_\w+_careful|(?:read|write)_seq(?:count_\w+|begin|retry)/,
  /refcount_\w+_and_test/,
);

/** Named in the bounds of each search under weak memory. */
export const NOT_SHOWN = `load buffering, reordering by the compiler, and a value that is more than ${LAYOUT.OLDER_VALUES} stores old`;

interface Use extends Position {
  name: string;
  /** The definition that it stands in. */
  within: string;
}

/** The functions and macros that hold a barrier, and with them all that lead to one. */
function barrierHolders(files: SourceFile[]): { holders: Set<string>; helpers: Set<string> } {
  const bodies = files.filter(isC).flatMap((file) =>
    outlineOf(file)
      .items.filter(({ kind }) => kind === 'function' || kind === 'macro')
      .map(({ names: [name = ''], start, end }) => {
        const code = blankComments(file.text.slice(start, end));
        return { name, calls: new Set(code.match(/\b\w+(?=\s*\()/g)) };
      }),
  );
  const holding = bodies.filter(({ calls }) => [...calls].some((name) => BARRIER.test(name)));
  const holders = new Set(holding.map(({ name }) => name));
  const helpers = new Set(holders);
  for (const helper of helpers)
    for (const { name, calls } of bodies) if (calls.has(helper)) helpers.add(name);
  return { holders, helpers };
}

function changedCalls(edits: Edit[]): Use[] {
  return edits.flatMap(({ file, item }) =>
    tokensOf({ file, item }).flatMap(({ text, line }: Token, at, all) =>
      file.changed?.has(line) && all[at + 1]?.text === '('
        ? { file, line, name: text, within: item.names[0] ?? '' }
        : [],
    ),
  );
}

/** Those of a kind that one side has more of than the other, within one definition. */
function surplus(own: Use[], other: Use[]): Use[] {
  const count = (uses: Use[], { name, within }: Use): number =>
    uses.filter((use) => use.name === name && use.within === within).length;
  return own.filter((use) => BARRIER.test(use.name) && count(own, use) > count(other, use));
}

/** A scenario that was not written for weak memory may fail there through no fault of the code. */
export function keepWhatChanged(result: Result): void {
  const old = result.findings.find(({ status }) => status === 'remains' || status === 'present');
  if (!old) return;
  result.findings = result.findings.filter(({ status }) => /introduced|fixed/.test(status));
  if (result.findings.some(({ status }) => status === 'introduced')) return;
  result.verdict = 'inconclusive';
  result.reason = `this scenario is written for sequential consistency, and under weak memory it breaks ${old.property} in a way that cannot be put down to the change`;
}

/** What one change does to ordering, and how much of that a search under weak memory has seen. */
export class Ordering {
  /** It alters an ordered access, or code that has a barrier in it. */
  readonly isTouched: boolean;
  private added: Use[];
  private removed: Use[];
  private isBlamed = false;
  private readonly judges: string[] = [];
  /** For each scenario that ran under sequential consistency, the barriers that it reached. */
  private readonly met = new Map<string, Use[]>();

  constructor(private readonly context: ChangeContext) {
    const { change, edits, oldEdits, reviewed } = context;
    const [now, then] = [changedCalls(edits), changedCalls(oldEdits)];
    const { holders, helpers } = barrierHolders(
      change.before ? [...change.after.files, ...change.before.files] : [],
    );
    this.added = surplus(now, then);
    const [kept = [], had = []] = [now, then].map((uses) =>
      uses.filter(({ name }) => FULLY_ORDERED.test(name)),
    );
    this.removed = [...surplus(then, now), ...(had.length > kept.length ? had : [])];
    this.isTouched =
      reviewed.some((name) => holders.has(name)) ||
      [...now, ...then].some(
        ({ name }) => BARRIER.test(name) || ORDERED.test(name) || helpers.has(name),
      );
  }

  isWeak({ memory, isUsers }: Scenario): boolean {
    const { request } = this.context;
    if (request.memory === 'sc' || memory === 'sc') return false;
    if (memory === 'weak') return true;
    if (isUsers) return request.memory === 'weak' || this.isTouched;
    // The other shipped scenarios are sized for sequential consistency, so they must be named.
    return request.memory === 'weak' && request.scenario !== undefined;
  }

  /** Whether to try a scenario under weak memory after all, for a barrier that nothing else judged. */
  borrows(scenario: Scenario): boolean {
    const { memory, barrier } = this.context.request;
    if (this.isBlamed || memory === 'sc' || scenario.memory || this.isWeak(scenario)) return false;
    const met = this.met.get(scenario.name);
    return [...this.added, ...this.removed].some(
      (use) => barrier !== undefined || met?.includes(use),
    );
  }

  /** Hears of a search, and of the changed lines that it reached on each side. */
  searched(result: Result, fresh: ReadonlySet<string>, stale?: ReadonlySet<string>): void {
    const { check, bounds, verdict, findings } = result;
    this.isBlamed ||= findings.some(({ status }) => status === 'introduced');
    const met = [
      ...this.added.filter((use) => fresh.has(lineKey(placeOf(use)))),
      ...this.removed.filter((use) => stale?.has(lineKey(placeOf(use)))),
    ];
    if (bounds.memory === 'sc') this.met.set(check, [...(this.met.get(check) ?? []), ...met]);
    if (bounds.memory !== 'weak' || verdict === 'inconclusive') return;
    if (!this.judges.includes(check) && fresh.size + (stale?.size ?? 0) > 0)
      this.judges.push(check);
    this.added = this.added.filter((use) => !met.includes(use));
    this.removed = this.removed.filter((use) => !met.includes(use));
  }

  /** Keeps a result from claiming what only a search under weak memory could show. */
  qualify(result: Result): void {
    const { request, reviewed } = this.context;
    if (result.bounds.memory !== 'weak' && this.isTouched) {
      const others = this.judges.length > 0 ? `. See ${this.judges.join(' and ')}` : '';
      result.bounds['memory ordering'] =
        `not judged: the change touches code with barriers or ordered accesses, and this check does not use weak memory${others}`;
    } else if (result.bounds.memory === 'sc' && request.memory === 'weak')
      result.bounds['memory ordering'] = 'not judged: this scenario does not use weak memory';

    const concerns = ({ within }: Use): boolean =>
      within === result.subject || !reviewed.includes(result.subject) || reviewed.length === 1;
    const [lost, gained] = [this.removed.find(concerns), this.added.find(concerns)];
    const use = lost ?? gained;
    if (!use || result.verdict !== 'holds' || request.inputs) return;
    const why =
      request.memory === 'sc'
        ? 'which makes no difference under sequential consistency'
        : 'and no search under weak memory has judged that line';
    result.verdict = 'inconclusive';
    result.reason = `no fault was found, but the change ${lost ? 'removes' : 'adds'} ${use.name}() in ${use.within}(), ${why}`;
  }
}
