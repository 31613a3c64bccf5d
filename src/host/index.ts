export { commitPatch, latestCommits } from './git/commit';
export { defaultCacheFolder } from './cache-folder';
export { nodeHost, type HostOptions } from './host';
export type { Question } from './messages';
export { PartialReport } from './partial';
export { Reviewer, WorkerError, type ReviewOptions } from './reviewer';
export { diskTree, findTree, pathInside } from './tree';
export { readViewer } from './shipped';
