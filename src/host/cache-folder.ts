// The files of the cache. Nothing here may fail a review: what cannot be read or written is missing.

import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { hash } from '../source/store';

export const MAX_FOLDER_BYTES = 256 << 20;
/** Only these are ever removed. The second ending is that of a file still being written. */
const OURS = /^[\w-]{22}\.pack(\.[\da-f-]{36})?$/;
const CHECKSUM_BYTES = 22;
const HOUR_MS = 3_600_000;

function orNothing<T>(body: () => T): T | undefined {
  try {
    return body();
  } catch {
    return undefined;
  }
}

/** Where the command line keeps compiled code. Undefined for a user without a home. */
export function defaultCacheFolder(
  env = process.env,
  platform = process.platform,
): string | undefined {
  if (env.PATCHSIM_CACHE) return join(env.PATCHSIM_CACHE, 'code');
  const inHome = (...parts: string[]): string | undefined =>
    orNothing(() => join(homedir(), ...parts));
  const roots =
    platform === 'win32'
      ? [env.LOCALAPPDATA, inHome('AppData', 'Local')]
      : [
          env.XDG_CACHE_HOME,
          platform === 'darwin' ? inHome('Library', 'Caches') : inHome('.cache'),
        ];
  const root = roots.find((path) => path && isAbsolute(path));
  return root && join(root, 'patchsim', 'code');
}

export class CacheFolder {
  /** Files of another `version` are never read, and so are in time removed. */
  constructor(
    private readonly path: string,
    private readonly version: string,
    private readonly maxBytes = MAX_FOLDER_BYTES,
  ) {}

  /** Changes whenever the file is replaced. */
  stamp(name: string): string | undefined {
    const stat = orNothing(() => fs.statSync(this.fileOf(name), { throwIfNoEntry: false }));
    return stat && `${stat.ino} ${stat.size} ${stat.ctimeMs}`;
  }

  read(name: string): Buffer | undefined {
    const bytes = orNothing(() => fs.readFileSync(this.fileOf(name)));
    const content = bytes?.subarray(CHECKSUM_BYTES);
    const isSound =
      content && bytes?.toString('latin1', 0, CHECKSUM_BYTES) === this.checksum(name, content);
    return isSound ? content : undefined;
  }

  /** Puts off the file's removal. */
  touch(name: string): void {
    const [file, now] = [this.fileOf(name), new Date()];
    orNothing(
      () => now.getTime() - fs.statSync(file).mtimeMs > HOUR_MS && fs.utimesSync(file, now, now),
    );
  }

  /** A reader sees the old file or the new one, never a part. */
  write(name: string, content: Uint8Array): void {
    const file = this.fileOf(name);
    const draft = `${file}.${randomUUID()}`;
    try {
      fs.mkdirSync(this.path, { recursive: true });
      fs.writeFileSync(draft, Buffer.concat([Buffer.from(this.checksum(name, content)), content]));
      fs.renameSync(draft, file);
    } catch {
      orNothing(() => fs.unlinkSync(draft));
    }
  }

  /** Removes the files that were used longest ago, until the rest fit. */
  trim(): void {
    const files = (orNothing(() => fs.readdirSync(this.path)) ?? [])
      .filter((name) => OURS.test(name))
      .map((name) => join(this.path, name))
      .flatMap((file) => orNothing(() => ({ file, stat: fs.lstatSync(file) })) ?? [])
      .sort((a, b) => b.stat.mtimeMs - a.stat.mtimeMs);
    let total = 0;
    for (const { file, stat } of files)
      if ((total += stat.size) > this.maxBytes) orNothing(() => fs.unlinkSync(file));
  }

  private fileOf(name: string): string {
    return join(this.path, `${hash(`${this.version} ${name}`)}.pack`);
  }

  private checksum(name: string, content: Uint8Array): string {
    return hash(`${this.version} ${name} ${hash(content)}`);
  }
}
