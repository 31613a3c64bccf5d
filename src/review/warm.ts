// Compiles ahead of time what a review of an input would need, and runs none of it.

import { loadParser } from '../c/parse/syntax';
import { attempt } from '../c/tokens';
import { ChangeContext } from '../checks/change/context';
import type { Host, Request } from '../checks/request';
import { plansOf, scenariosFor } from '../checks/scenario/plan';
import { Compiler } from '../checks/side';
import { readChanges } from './input';

/** The changes of a series need much the same code. */
const MAX_CHANGES = 3;

/** Yields after each program, so that the caller can stop there. What it compiles is in the store. */
export async function* warm(request: Request, host: Host): AsyncGenerator<void> {
  await loadParser((name) => host.wasm(name));
  const compiler = new Compiler(host);
  const { changes } = await readChanges(request, host);
  for (const change of changes.slice(0, MAX_CHANGES)) {
    const context = new ChangeContext(change, request, host, compiler);
    for (const scenario of scenariosFor(context))
      for (const { trials } of plansOf(context, scenario, {})) {
        yield;
        for (const side of trials.flatMap(({ after, before }) => [after, before ?? []].flat())) {
          attempt(() => side.draft);
          yield;
        }
      }
  }
}
