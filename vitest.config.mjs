import { defineConfig } from 'vitest/config';

const tests = (folders) => folders.map((folder) => `test/${folder}/**/*.test.{ts,tsx}`);
const project = (name, test) => ({
  test: { name, testTimeout: 120_000, hookTimeout: 120_000, ...test },
});

// These run what is in dist/, so they build it first.
const built = ['cli', 'host'];
const globalSetup = 'test/build.ts';

export default defineConfig({
  test: {
    projects: [
      project('unit', {
        include: tests(['**']),
        exclude: tests([...built, 'kernel', 'editor', 'package']),
      }),
      project('built', { include: tests(built), globalSetup }),
      project('kernel', { include: tests(['kernel']), globalSetup, testTimeout: 300_000 }),
      // One server and one workbench at a time.
      project('editor', {
        include: tests(['editor']),
        globalSetup: 'test/editor/setup.ts',
        fileParallelism: false,
      }),
      project('package', { include: tests(['package']), testTimeout: 600_000 }),
    ],
  },
});
