// The seven archive pages that some suites read. They are other people's mail, so they are not in
// the repository: PATCHSIM_MAIL names their folder, which by default is ../shared/mail.

import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, test } from 'vitest';

const setting = process.env.PATCHSIM_MAIL;
const folder = resolve(setting || join(__dirname, '../../shared/mail'));

if (setting && !existsSync(folder)) throw new Error(`PATCHSIM_MAIL names no folder: ${folder}`);

export const mailPath = (name: string) => join(folder, name);

/** A suite that reads the mails. Without them it says so, and its body does not run at all. */
export function describeWithMails(name: string, body: () => void | Promise<void>): void {
  if (existsSync(folder)) return void describe(name, body);
  console.warn(
    `Skipping "${name}": there is no ${folder}. Set PATCHSIM_MAIL to the mails' folder.`,
  );
  test.skip(name);
}
