import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

// No test may read or fill the user's own cache. Those that start the CLI share this one.
process.env.PATCHSIM_CACHE = join(import.meta.dirname, 'node_modules/.cache/patchsim');

const tests = (folders) => folders.map((folder) => `test/${folder}/**/*.test.{ts,tsx}`);
const project = (name, test) => ({
  test: { name, testTimeout: 120_000, hookTimeout: 120_000, ...test },
});

// These run what is in dist/, so they build it first.
const built = ['cli', 'host'];
const globalSetup = 'test/build.ts';

export default defineConfig({
  test: {
    // By default one core is left idle, which is half of a small machine.
    maxWorkers: '100%',
    projects: [
      project('unit', {
        include: tests(['**']),
        exclude: tests([...built, 'system']),
      }),
      project('built', { include: tests(built), globalSetup }),
      project('kernel', { include: tests(['system/trees']), globalSetup, testTimeout: 300_000 }),
      // One server and one workbench at a time.
      project('editor', {
        include: tests(['system/editor']),
        globalSetup: 'test/system/editor/setup.ts',
        fileParallelism: false,
      }),
      project('package', { include: tests(['system/package']), testTimeout: 600_000 }),
    ],
  },
});
