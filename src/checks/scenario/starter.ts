// The text of a new scenario.

/** A scenario that runs each of these functions in a thread of its own. */
export function starterScenario(functions: string[], files: string[] = []): string {
  const names = functions.filter((name) => /^[A-Za-z_]\w*$/.test(name));
  const called = names.length > 1 ? names : [names[0] ?? 'first', names[0] ?? 'second'];
  const paths = files.filter((path) => /^[\w./-]+$/.test(path));
  const threads = called.map(
    (name, index) => `static void thread_${index}(void *unused)
{
\t/* Call ${name}() here, on the objects above. Then delete the next line. */
\tsim_unsupported("thread_${index} does not call ${name}() yet");
}
`,
  );
  return `/* Say here what a caller may rely on. The intrinsics are in Patchsim's docs/scenarios.md. */
${paths.map((path) => `#pragma sim files ${path}\n#include "${path}"\n`).join('')}
/* The objects that the threads share. They start as zero. */

${threads.join('\n')}
void sim_main(void)
{
\t/* Build the objects here. sim_choose("name", low, high) makes a variant for each value. */
${called.map((name, index) => `\tsim_spawn(thread_${index}, NULL, "${name}");`).join('\n')}
}

/* Runs when no thread can go on. */
void sim_at_rest(void)
{
\t/* sim_check(condition, "property-name", "What went wrong, with %d", value); */
}
`;
}
