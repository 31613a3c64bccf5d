// The tree that a change is checked in: the checkout, a commit of its repository, or none.

import type { Change, Misfit, Tree, TreeChoice, TreeName } from './model';

/** Says why a change does not compile in its tree, if so. Only a review has the compiler. */
export type CompileCheck = (change: Change) => Misfit | undefined;

export function treeFor(choice: TreeChoice, checkout: Tree | undefined): Tree | undefined {
  if (choice.kind === 'commit') return checkout?.history?.treeAt(choice.id);
  return choice.kind === 'checkout' ? checkout : undefined;
}

function kernelVersion(makefile: string): string | undefined {
  const [major, minor, stable, extra = ''] = [
    'VERSION',
    'PATCHLEVEL',
    'SUBLEVEL',
    'EXTRAVERSION',
  ].map((name) => new RegExp(`^${name} *= *([\\w.+-]{1,40})`, 'm').exec(makefile)?.[1]);
  if (major === undefined || minor === undefined) return undefined;
  return `${major}.${minor}${stable && stable !== '0' ? `.${stable}` : ''}${extra}`;
}

export function treeName(choice: TreeChoice, checkout: Tree | undefined): TreeName {
  const version = kernelVersion(treeFor(choice, checkout)?.read('Makefile') ?? '');
  return { version, commit: choice.kind === 'commit' ? choice.id : undefined };
}
