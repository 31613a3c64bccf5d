#!/usr/bin/env node

import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { WorkerError } from '../host';
import { InputError } from '../checks/request';
import { check, complain, EXIT } from './check';
import { addCheckCommand, type CheckOptions } from './options';
import { tuneForOneReview } from './tune';

/** Status 1 blames the patch, so no failure of ours may end with it, as Node's own would. */
function statusOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.badInput;
  if (error instanceof InputError || error instanceof WorkerError) complain(error.message);
  else complain(`internal error: ${error instanceof Error ? error.stack : String(error)}`);
  return error instanceof InputError ? EXIT.badInput : EXIT.unsure;
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` may stop early.
  if (error.code === 'EPIPE') return;
  complain(`Cannot write the report: ${error.message}`);
  process.exit(EXIT.badInput);
});

const program = new Command('patchsim')
  .description('Find the smallest input or schedule that breaks a kernel patch.')
  .version(version)
  .exitOverride();

addCheckCommand(program).action(async (file: string, options: CheckOptions) => {
  tuneForOneReview();
  process.exitCode = await check(file, options);
});

program.parseAsync().catch((error: unknown) => {
  process.exitCode = statusOf(error);
});
