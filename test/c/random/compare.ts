import { evaluate } from '../run';
import { PRELUDE } from './expressions';
import { gccValues } from './gcc';
import { randomProgram } from './program';

/** A line for each of `count` seeds from `first` on which Patchsim and gcc disagree. */
export async function disagreements(first: number, count: number): Promise<string[]> {
  const programs = Array.from({ length: count }, (_, at) => randomProgram(first + at));
  const expected = gccValues(programs);
  const lines = [];
  for (const [at, program] of programs.entries()) {
    const actual = await evaluate(PRELUDE + program).catch(String);
    if (actual !== expected[at])
      lines.push(`seed ${first + at}: ${actual}, where gcc gives ${expected[at]}`);
  }
  return lines;
}
