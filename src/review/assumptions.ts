// Shortens a list of assumptions: those that say the same of several functions become one.

const PLURALS: Record<string, string> = {
  'is a stand-in from the scenario': 'these are stand-ins from the scenario',
  'is replaced by the scenario': 'these are replaced by the scenario',
  'has no body in reach, and is taken to do nothing':
    'these have no body in reach, and are taken to do nothing',
  'is not run: it is taken to write nothing, and calls to it are compared':
    'these are not run: they are taken to write nothing, and calls to them are compared',
};
const SHAPES: [pattern: RegExp, plural: string][] = [
  ...Object.entries(PLURALS).map(([one, many]): [RegExp, string] => [
    new RegExp(`^(\\w+\\(\\)) ${one}$`),
    many,
  ]),
  [
    /^unseen lines of (\w+\(\)) are taken to do nothing$/,
    'unseen lines of these are taken to do nothing',
  ],
  [
    /^the visible lines of (\w+\(\)) run inside a stand-in frame from the scenario$/,
    'the visible lines of these run inside a stand-in frame from the scenario',
  ],
  [
    /^(\S+) is known only from its hunks: lines that they do not show do nothing\.$/,
    'these files are known only from their hunks',
  ],
];
const FEWEST = 3;

export function folded(assumptions: string[]): string[] {
  return SHAPES.reduce((list, [pattern, plural]) => {
    const isFolded = (text: string): boolean => text.startsWith(`${plural}: `);
    const names = list.flatMap((text) =>
      isFolded(text) ? text.slice(plural.length + 2).split(', ') : (pattern.exec(text)?.[1] ?? []),
    );
    if (names.length < FEWEST) return list;
    const others = list.filter((text) => !pattern.test(text) && !isFolded(text));
    return [...others, `${plural}: ${[...new Set(names)].sort().join(', ')}`];
  }, assumptions);
}
