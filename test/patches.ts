// Reviews a change to one small file, in a tree that lives in memory.

import { nodeHost } from '../src/host/host';
import { review } from '../src/host/review';
import { diffOf } from './system/trees/trees';

export function memoryTree(files) {
  const names = (folder) => Object.keys(files).filter((path) => path.startsWith(`${folder}/`));
  return {
    read: (path) => (Object.hasOwn(files, path) ? files[path] : undefined),
    list: (folder) => names(folder).map((path) => path.slice(folder.length + 1)),
  };
}

/** `scenario` is the text of a user's scenario called `mine`. */
export function reviewEdit(path, before, after, { scenario, files = {}, ...request } = {}) {
  const scenarios = scenario ? [{ path: '.patchsim/mine.sim.c', text: scenario }] : [];
  const host = { ...nodeHost({ scenarios }), tree: memoryTree({ [path]: before, ...files }) };
  return review({ name: 'a.patch', content: diffOf(path, before, after), ...request }, host);
}

export const summary = ({ findings }) =>
  findings.map(({ status, property }) => `${status} ${property}`);
