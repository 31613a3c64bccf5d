// Chooses the tree that each patch is checked in.
//
// Best first: the parent of its own commit; the tree of the patch that it builds on; its
// `base-commit:`; the checkout. A patch that fits none is built just as if there were no tree, since
// a mix of two versions loses real findings and makes false ones.

import type { Patch } from '../../mail/model';
import type { BaseAssumption } from '../assumptions';
import { folderOf } from '../index/symbols';
import { CHECKOUT, type Change, type Misfit, type Tree, type TreeChoice } from '../model';
import { treeFor, treeName, type CompileCheck } from '../trees';
import { buildPatch, type Built, type PlacedFile } from './build';
import { CommitFinder } from './commits';
import type { EntityMender } from './entities';
import type { Links } from './series';

export interface Surroundings {
  /** The checkout. */
  tree: Tree | undefined;
  mender: EntityMender;
  compile?: CompileCheck;
}

interface Base {
  choice: TreeChoice;
  assumptions: BaseAssumption[];
  /** The tree has the earlier patches of the series in it. */
  hasSeries?: boolean;
}

/** A patch on a base, or with none and the reason. */
type Settled = Built & { base?: Base; misfit?: Change['misfit'] };

function changedLines(files: PlacedFile[]): number {
  const lines = files.flatMap(({ diff }) => diff.hunks.flatMap((hunk) => hunk.lines));
  return lines.filter(({ mark }) => mark !== ' ').length;
}

/**
 * Whether the files that fail are a side matter, such as one driver in a change to an interface:
 * sources in other folders, with the smaller part of the change.
 */
function isSideMatter(failed: PlacedFile[], { files }: Built): boolean {
  const placed = files.filter((file) => !failed.includes(file) && file.placed.base !== 'none');
  const folders = new Set(placed.map(({ path }) => folderOf(path)));
  return (
    failed.every(({ path }) => path.endsWith('.c') && !folders.has(folderOf(path))) &&
    changedLines(failed) < changedLines(placed)
  );
}

/** Whether anything suggests that the patch was written for another version. */
function isLoose({ assumptions }: Change): boolean {
  return assumptions.some(
    (it) => it.kind === 'blob-in-other-tree' || (it.kind === 'hunks-moved' && it.fuzz > 0),
  );
}

class Bases {
  readonly settled = new Map<Patch, Settled>();
  private readonly treeless = new Map<Patch, Built>();
  private readonly commits: CommitFinder | undefined;

  constructor(
    private readonly links: Map<Patch, Links>,
    private readonly around: Surroundings,
  ) {
    const { tree } = around;
    this.commits = tree?.history && new CommitFinder(tree, tree.history);
    for (const [patch, link] of links)
      this.settled.set(patch, tree ? this.settle(patch, link) : this.alone(patch));
  }

  private alone(patch: Patch): Built {
    const known = this.treeless.get(patch);
    if (known) return known;
    const links = this.links.get(patch) ?? { later: [] };
    const built = buildPatch(patch, links, {
      choice: { kind: 'none' },
      tree: undefined,
      mender: this.around.mender,
      earlier: links.parent && this.alone(links.parent).state,
      answered: links.answered && this.alone(links.answered).state,
    });
    this.treeless.set(patch, built);
    return built;
  }

  private settle(patch: Patch, links: Links): Settled {
    const { parent } = links;
    const inherited = parent && this.settled.get(parent)?.misfit;
    let misfit: Settled['misfit'] = inherited && { earlierPatch: parent.first, ...inherited };
    for (const base of this.basesOf(patch, links)) {
      const tried = this.tryOn(base, patch, links);
      if (tried.base) return tried;
      misfit ??= tried.misfit;
    }
    const built = this.alone(patch);
    return { ...built, misfit, change: built.change && { ...built.change, misfit } };
  }

  private *basesOf(patch: Patch, { parent, answered, baseCommit }: Links): Generator<Base> {
    const history = this.around.tree?.history;
    const at = (id: string | undefined, role: 'parent' | 'base'): Base | undefined =>
      id !== undefined && history?.treeAt(id)
        ? {
            choice: { kind: 'commit', id },
            assumptions: [{ kind: 'tree-of-commit', commit: id, role }],
          }
        : undefined;
    const own = at(this.commits?.parentOf(patch), 'parent');
    if (own) yield { ...own, hasSeries: true };
    const below = parent ?? answered;
    const shared = below && this.settled.get(below)?.base;
    if (shared) yield { ...shared, hasSeries: false };
    if (parent) return;
    const named = at(baseCommit && history?.commit(baseCommit)?.id, 'base');
    if (named) yield named;
    if (shared?.choice === CHECKOUT) return;
    const isMissing = baseCommit !== undefined && !named;
    yield {
      choice: CHECKOUT,
      assumptions: isMissing ? [{ kind: 'base-commit-missing', commit: baseCommit }] : [],
    };
  }

  /** The answer has the `base` only if the patch fits there. */
  private tryOn(base: Base, patch: Patch, links: Links): Settled {
    const { choice, hasSeries } = base;
    const { tree, mender, compile } = this.around;
    const [earlier, answered] = [links.parent, links.answered].map((other) => {
      const settled = other && this.settled.get(other);
      return settled?.base?.choice === choice ? settled.state : undefined;
    });
    const ground = { choice, tree: treeFor(choice, tree), mender, earlier, answered };
    const built = buildPatch(patch, hasSeries ? { later: [] } : links, ground);
    const { change } = built;
    if (!change) return { ...built, base };
    const failed = built.files.filter(({ placed }) => placed.failure !== undefined);
    const misfit = failed[0] && this.misfitOf(failed[0], change);
    if (misfit && !isSideMatter(failed, built)) return { ...built, misfit };
    const error = misfit || isLoose(change) ? compile?.(change) : undefined;
    if (error) return { ...built, misfit: misfit ?? error };
    change.misfit = misfit;
    change.assumptions.unshift(...base.assumptions);
    if (links.afterGap && !hasSeries)
      change.assumptions.push({ kind: 'series-incomplete', number: links.afterGap });
    return { ...built, base };
  }

  private misfitOf({ path, diff, placed: { failure } }: PlacedFile, change: Change): Misfit {
    const tree = treeName(change.tree, this.around.tree);
    const first = typeof failure === 'number' ? diff.hunks[failure]?.first : undefined;
    const hunk = change.hunks?.find(({ line }) => line === first);
    return hunk ? { kind: 'hunk-fails', hunk, tree } : { kind: 'file-missing', path, tree };
  }
}

/** `links` has each patch after those that it builds on. */
export function buildPatches(links: Map<Patch, Links>, around: Surroundings): Map<Patch, Built> {
  return new Bases(links, around).settled;
}
