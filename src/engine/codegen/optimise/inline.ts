// Puts a copy of a function's body in the place of a call.

import type { Block, Func, Instruction, Operand, Register } from '../../../c/ir';

type Call = Instruction & { op: 'enter' };

export const move = (dst: Register, from: Operand): Instruction => ({
  op: 'move',
  name: 'move',
  dst,
  args: [from],
});

/** Says whether it inlined anything. If so, `func.blocks` lacks the new blocks until it is simplified. */
export function inlineInto(func: Func, wanted: (call: Call) => boolean): boolean {
  let hasInlined = false;
  for (const start of func.blocks) {
    const { code, exit } = start;
    let [block, from] = [start, 0];
    for (let at = 0; at < code.length; at++) {
      const call = code[at];
      if (call?.op !== 'enter' || call.catches || call.caller !== undefined || !wanted(call))
        continue;
      const after: Block = { code: [], exit };
      block.code = code.slice(from, at);
      block.exit = { op: 'jump', args: [], targets: [copyOf(call, func, block, after)] };
      [block, from] = [after, at + 1];
    }
    if (block === start) continue;
    block.code = code.slice(from);
    hasInlined = true;
  }
  return hasInlined;
}

/** The arguments are passed at the end of `before`. Only the registers still in use are carried over. */
function copyOf({ callee, args, dst }: Call, caller: Func, before: Block, after: Block): Block {
  const registers: (Register | undefined)[] = [];
  const rename = ({ id, wide }: Register): Register =>
    (registers[id] ??= { id: caller.registers++, wide });
  const renamed = (operand: Operand): Operand => ('id' in operand ? rename(operand) : operand);
  callee.params.forEach((param, index) => {
    if (args[index]) before.code.push(move(rename(param), args[index]));
  });
  const copies = new Map<Block, Block>();
  for (const block of callee.blocks) copies.set(block, { code: [], exit: block.exit });
  for (const [{ code, exit }, copy] of copies) {
    copy.code = code.map((i) => withOperands(i, i.dst && rename(i.dst), i.args.map(renamed)));
    const [result] = exit.args;
    if (exit.op === 'return' && dst && result) copy.code.push(move(dst, renamed(result)));
    copy.exit =
      exit.op === 'return'
        ? { op: 'jump', args: [], targets: [after] }
        : {
            op: exit.op,
            args: exit.args.map(renamed),
            targets: exit.targets.map((target) => copies.get(target) ?? target),
          };
  }
  return copies.values().next().value ?? after;
}

/** Instructions are shared with the program, and so are never changed in place. */
export function withOperands(
  instruction: Instruction,
  dst: Register | undefined,
  args: Operand[],
): Instruction {
  // Spreading is slow, and most instructions are of these two kinds.
  if (instruction.op === 'move' || instruction.op === 'compute')
    return { op: instruction.op, name: instruction.name, dst, args };
  return { ...instruction, dst, args };
}
