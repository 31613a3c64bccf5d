// Compiles the runtime's C for every kind of build. The build runs this from dist/.

import { loadParser } from '../src/c/parse/syntax';
import { runtimeFor } from '../src/engine/codegen/runtime';
import { Cache } from '../src/host/cache';
import { CacheFolder } from '../src/host/cache-folder';
import { buildId, precompiledFolder, readWasm, shippedRoot } from '../src/host/shipped';
import { diskTree } from '../src/host/tree';

void loadParser(readWasm).then(() => {
  if (!precompiledFolder) throw new Error('This script runs only beside the bundles');
  const store = new Cache(new CacheFolder(precompiledFolder, buildId()));
  const toolkit = { shipped: diskTree(shippedRoot), store };
  // The kinds that come last are found first.
  for (const bits of [32, 64] as const)
    for (const model of ['weak', 'sc', undefined])
      for (const tracing of [true, false])
        runtimeFor({ bits, tracing, threaded: !!model, weak: model === 'weak' }, toolkit);
  store.save();
});
