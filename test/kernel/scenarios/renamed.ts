// A kernel tree in which one name has been changed, as a later kernel may change it.

import { diskTree } from '../../../src/host/tree';
import type { Tree } from '../../../src/source/model';

const BLOCK_LAYER = /^(block\/|lib\/sbitmap\.c$|include\/linux\/(blk|sbitmap))/;

export function blockLayerWords(root: string): Set<string> {
  const tree = diskTree(root);
  const paths = ['block', 'lib', 'include/linux'].flatMap((folder) =>
    tree.list(folder).map((name) => `${folder}/${name}`),
  );
  const texts = paths.flatMap((path) => (BLOCK_LAYER.test(path) && tree.read(path)) || []);
  return new Set(texts.flatMap((text) => text.match(/\w+/g) ?? []));
}

export function renamedTree(root: string, name: string): Tree {
  const tree = diskTree(root);
  const texts = new Map<string, string | undefined>();
  return {
    list: (folder) => tree.list(folder),
    read(path) {
      if (!BLOCK_LAYER.test(path)) return tree.read(path);
      if (!texts.has(path))
        texts.set(path, tree.read(path)?.replace(new RegExp(`\\b${name}\\b`, 'g'), 'renamed_here'));
      return texts.get(path);
    },
  };
}
