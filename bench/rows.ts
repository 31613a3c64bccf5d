// One line of the benchmark's table: a figure beside its peer's.

export function expect(holds: boolean, what: string): void {
  if (!holds) throw new Error(`The benchmark is void: ${what}`);
}

export let rowCount = 0;
export const isWanted = (work: string): boolean => work.includes(process.argv[3] ?? '');

export function row(work: string, ours: number, peer: string, theirs: number, unit = 'ms'): void {
  rowCount++;
  const figure = (value: number): string => `${value.toFixed(0)} ${unit}`.padStart(9);
  console.log(
    `${work.padEnd(34)}${figure(ours)}   ${peer.padEnd(26)}${figure(theirs)}   ${(ours / theirs).toFixed(2)}×`,
  );
}
