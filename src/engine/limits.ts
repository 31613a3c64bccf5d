// What a program is told when it passes one of the engine's limits, and where it did.

import type { Func, Instruction, Program, Site } from '../c/ir';
import { limitError } from '../c/tokens';
import { LAYOUT, REASON } from './layout';

export const DEEP_CALLS = 'calls nest deeper than the engine can follow';

const MESSAGES: Record<number, string> = {
  [REASON.OUT_OF_ROOM]: 'a run needs more memory than the engine has',
  [REASON.OUT_OF_OBJECTS]: 'a run allocates more objects than the engine can tell apart',
  [REASON.OUT_OF_STACK]: "a run's local variables need more stack than the engine has",
  [REASON.OUT_OF_THREADS]: `a run starts more than the engine's ${LAYOUT.MAIN} threads`,
  [REASON.OUT_OF_CHOICES]: `a run makes more than the engine's ${LAYOUT.MAX_CHOICES} choices`,
};

/** Why a run that failed for this reason, at this site, cannot be judged. */
export function gapMessage(reason: number, site: Site | undefined): string {
  return MESSAGES[reason] ?? site?.text ?? DEEP_CALLS;
}

/**
 * The call to name when calls nest too deeply. Neither the host's stack nor a thread's saved frames
 * say which it was, so it is one that closes a cycle: in the code under review if there is one.
 */
export function recursiveCall({ functions }: Program): Site | undefined {
  const code = (func: Func): Instruction[] => func.blocks.flatMap((b) => b.code);
  const pointedAt = functions.flatMap((func) =>
    code(func).flatMap((i) => (i.op === 'address' && i.of.kind === 'function' ? [i.of] : [])),
  );
  const callsOf = (func: Func): { site: Site; callee: Func }[] =>
    code(func).flatMap((i) => {
      const callees = i.op === 'call' ? [i.callee] : i.op === 'indirect' ? pointedAt : [];
      return 'site' in i ? callees.map((callee) => ({ site: i.site, callee })) : [];
    });
  const closing: Site[] = [];
  /** True while its calls are being followed. */
  const isOpen = new Map<Func, boolean>();
  for (const root of functions) {
    const path = isOpen.has(root) ? [] : [{ func: root, calls: callsOf(root) }];
    for (let top; (top = path.at(-1));) {
      const call = top.calls.pop();
      isOpen.set(top.func, call !== undefined);
      if (!call) path.pop();
      else if (isOpen.get(call.callee)) closing.push(call.site);
      else if (!isOpen.has(call.callee))
        path.push({ func: call.callee, calls: callsOf(call.callee) });
    }
  }
  const isDirect = (site: Site): boolean =>
    code(site.func).some((i) => i.op === 'call' && i.site === site);
  const rank = (site: Site): number =>
    2 * Number(isDirect(site)) + Number(site.func.definition.layer === 'review');
  return closing.sort((a, b) => rank(b) - rank(a))[0];
}

/** V8's limits on a function. Registers can share a local, and an instruction takes a few bytes. */
const MAX = { params: 1000, registers: 49_000, instructions: 60_000 };

/** Compiles the bytes that `functions` were encoded to. */
export function moduleOf(bytes: Uint8Array<ArrayBuffer>, functions: Func[]): WebAssembly.Module {
  try {
    return new WebAssembly.Module(bytes);
  } catch (error) {
    const large = functions.find(
      ({ params, registers, blocks }) =>
        params.length > MAX.params ||
        registers > MAX.registers ||
        blocks.reduce((sum, { code }) => sum + code.length, 0) > MAX.instructions,
    );
    if (!large) throw error;
    const { file, item } = large.definition;
    throw limitError(`${large.name} is too large for the engine`, { file, line: item.line });
  }
}
