// `patchsim check`: review one input, print the report, and give the exit status.

import { existsSync } from 'node:fs';
import { readViewer } from '../host';
import { readInput, type InputDocument } from '../mail';
import * as reports from '../report';
import { ranked } from '../report/wording';
import type { Report } from '../model/report';
import { InputError, type Request } from '../checks/request';
import { readArgument, writeNewFile } from './files';
import { reviewWithProgress } from './progress';
import { locate, makeJob } from './request';
import type { CheckOptions } from './options';

export const EXIT = { clear: 0, blamed: 1, badInput: 2, unsure: 3 } as const;

export function complain(message: string): void {
  process.stderr.write(`patchsim: ${reports.printable(message, '\n')}\n`);
}

/** The hunks that a reply can quote. A C file or a litmus test has none. */
async function quotable({ name, content }: Request): Promise<InputDocument | undefined> {
  return /\.(c|h|litmus)$/.test(name) ? undefined : readInput(content);
}

async function render(report: Report, options: CheckOptions, request?: Request): Promise<string> {
  switch (options.json ? 'json' : options.format) {
    case 'text': {
      const color = process.stdout.isTTY && process.stdout.hasColors();
      return reports.formatText(report, { color, fullTrace: options.fullTrace });
    }
    case 'json':
      return reports.formatJson(report);
    case 'sarif':
      return reports.formatSarif(report, request?.name);
    case 'github':
      return reports.formatGithub(report, request?.name);
    case 'reply':
      return reports.formatReply(report, request && (await quotable(request)));
    case 'html':
      return reports.formatHtml(report, readViewer(), request?.name);
    case 'b4':
      return reports.formatB4(report);
  }
}

function exportReproducer({ results }: Report, path: string): void {
  const finding = ranked(results.flatMap(({ findings }) => findings)).find((f) => f.reproducer);
  if (!finding?.reproducer)
    return complain(`No finding has a reproducer, so ${path} was not written.`);
  writeNewFile(path, finding.reproducer);
  complain(`Wrote ${path}, which shows ${finding.property}.`);
}

export async function check(argument: string, options: CheckOptions): Promise<number> {
  if (options.reproducer !== undefined && existsSync(options.reproducer))
    throw new InputError(`Cannot write ${options.reproducer}: file already exists.`);
  const file = locate(argument, options);
  const content = await readArgument(file);
  const text = content.toString();
  const job = reports.isSavedReport(text) ? undefined : await makeJob(file, content, options);
  const report = job ? await reviewWithProgress(job.request, job.host) : reports.parseReport(text);
  process.stdout.write(await render(report, options, job?.request));
  if (options.reproducer !== undefined) exportReproducer(report, options.reproducer);
  return EXIT[reports.outcome(report)];
}
