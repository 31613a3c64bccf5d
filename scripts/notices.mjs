// Writes the notices of the libraries that the build has put into dist/.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The folder of the package that a file belongs to, if it is a dependency's. */
const packageOf = (path) =>
  /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path.replaceAll('\\', '/'))?.[0];

function noticeOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
  if (files.length === 0) throw new Error(`${name} is bundled, but has no licence file`);
  const texts = files.sort().map((file) => readFileSync(join(folder, file), 'utf8').trim());
  return [`${name} ${version} (${license})`, ...texts].join('\n\n');
}

/** `paths` are all the files that went into the build. */
export function notices(paths) {
  const folders = new Set(paths.flatMap((path) => packageOf(path) ?? []));
  const sections = [...folders].map(noticeOf).sort();
  const head = 'Patchsim includes these libraries. Each is followed by its own notice.';
  return `${[head, ...sections].join(`\n\n${'-'.repeat(80)}\n\n`)}\n`;
}
