// The kernel's rules that take two sides, or other functions, to judge. They read the journals of
// the runs that a comparison's search has found. docs/rules.md is the manual.

import { GIVES_BACK } from '../../../kernel/vocabulary';
import type { Fault } from '../../../model/evidence';
import type { ChangeContext } from '../../change/context';
import type { Searched } from '../evidence/doubts';
import type { Witnesses } from '../evidence/runs';
import type { Input } from '../inputs/slots';
import { unbalanced } from './balance';
import { falseAssertions, newlySleeps, sleepsInAtomic } from './context';
import { unsafeLocks } from './interrupts';
import { ignoredFailure, lostAllocations, notGivenBack } from './leaks';
import { lockCycles } from './order';
import { auditsOf, Peers } from './peers';
import { dataRaces } from './races';
import type { Case, Rule, Suspect } from './rule';

const RULES: Rule[] = [
  unbalanced,
  lostAllocations,
  notGivenBack,
  ignoredFailure,
  sleepsInAtomic,
  falseAssertions,
];
/** These run other functions, which is not worth its time once there is something to blame. */
const COSTLY: Rule[] = [lockCycles, unsafeLocks, dataRaces];

const MAX_LIKELIER = 24;

export const RULE_PROPERTIES = [
  'unbalanced',
  'leak',
  'sleep-in-atomic',
  'lock-order',
  'irq-unsafe-lock',
  'data-race',
];

const peersBySide = new WeakMap<ChangeContext, Peers>();

export function peersOf(context: ChangeContext): Peers {
  const peers = peersBySide.get(context) ?? new Peers(context);
  peersBySide.set(context, peers);
  return peers;
}

export interface Ruling {
  faults: Fault[];
  isConcerned: boolean;
  /** One side may sleep where the other does not, so it matters what the callers hold. */
  altersSleeping: boolean;
}

/** Code that takes, gives back and waits for nothing cannot break these rules. */
function isConcerned({ built: { harness } }: Searched): boolean {
  const tells = harness.surveys.some(({ compiled }) =>
    compiled.some(({ blocks }) =>
      blocks.some(({ code }) =>
        code.some((it) => it.op === 'trace' && it.site.name?.startsWith('tell ')),
      ),
    ),
  );
  return (
    tells ||
    harness.mentions(/alloc|GFP_|freeze|quiesce|_sync|sleep|wait/) ||
    harness.code.split(' ').some((word) => GIVES_BACK.test(word))
  );
}

/** For each property, the first sure suspect, or else the first doubtful one. */
function suspectsIn(it: Case, isUsual: (suspect: Suspect) => boolean): Suspect[] {
  const best = new Map<string, Suspect>();
  const isSure = (suspect: Suspect | undefined): boolean =>
    !!suspect && !suspect.doubt && isUsual(suspect);
  for (const rule of [...RULES, ...COSTLY])
    for (const suspect of COSTLY.includes(rule) && [...best.values()].some(isSure)
      ? []
      : rule(it)) {
      const known = best.get(suspect.property);
      if (!known || (!isSure(known) && isSure(suspect))) best.set(suspect.property, suspect);
      if (isSure(suspect)) break;
    }
  // A reference that is left over is one fault, not two.
  if (isSure(best.get('unbalanced')) && best.get('leak')?.breach.kind === 'not-given-back')
    best.delete('leak');
  return [...best.values()];
}

/** A breach, less the lines, which move. */
const keyOf = ({ breach }: Suspect): string =>
  JSON.stringify(breach, (key, value: unknown) => (key === 'place' ? undefined : value));

export function applyRules(
  searched: Searched,
  witnesses: Witnesses,
  defines: Record<string, string>,
  deadline: number,
  given?: Input,
): Ruling {
  const { context, subject, built, search } = searched;
  const ruling: Ruling = { faults: [], isConcerned: isConcerned(searched), altersSleeping: false };
  if (!ruling.isConcerned) return ruling;
  const { space } = built.harness;
  // What is odd about an input often has no part in the path that it takes to the change.
  const likelier = search.distinct
    .filter((input) => space.unlikely(input))
    .map((input) => space.likelier(input))
    .filter((input) => search.runAll(input, false).some(({ covered }) => covered.length > 0))
    .slice(0, MAX_LIKELIER);
  const inputs = (given ? [given] : [...search.distinct, ...likelier]).sort(
    (a, b) => Number(!!space.unusual(a)) - Number(!!space.unusual(b)),
  );
  const sides = [
    { context, subject },
    ...(built.runners[1] && subject.old
      ? [{ context: context.reversed(), subject: subject.old }]
      : []),
  ];
  const auditsOn = (side: number, some = inputs): ReturnType<typeof auditsOf> => {
    const own = sides[side];
    return own
      ? auditsOf(context, built, side, some, peersOf(own.context).neighbours.entryOf(own.subject))
      : [];
  };
  const audits = [auditsOn(0), auditsOn(1)];
  const suspects = sides.map(({ context: oriented, subject: named }, side) => {
    const peers = peersOf(oriented);
    const pairs = (audits[side] ?? []).map((own, at) => ({
      input: inputs[at] ?? [],
      own,
      other: audits[1 - side]?.[at],
    }));
    const it: Case = {
      context: oriented,
      subject: named,
      pairs,
      neighbours: peers.neighbours,
      runPeer: (route) => peers.run(route, defines, deadline),
    };
    ruling.altersSleeping ||= pairs.some(newlySleeps);
    return suspectsIn(it, ({ input }) => !space.unlikely(input));
  });
  for (const [side, own] of suspects.entries())
    for (const suspect of own) {
      // Where each side has it on inputs of its own, the sides' inputs do not match, and it is old.
      if (suspects[1 - side]?.some((other) => keyOf(other) === keyOf(suspect))) continue;
      const unusual = space.unlikely(suspect.input);
      const doubt =
        suspect.doubt ?? (unusual && ({ kind: 'unusual', input: unusual.name } as const));
      ruling.faults.push(...witnesses.breach({ ...suspect, doubt }, side ? 'old' : 'new'));
    }
  return ruling;
}
