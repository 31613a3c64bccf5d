// What users stored with a release opens whole in every later one. Each folder here is named after
// the release that wrote its reports and that ran its scenarios; never regenerate them.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { nodeHost } from '../../src/host/host';
import { review } from '../../src/host/review';
import * as formats from '../../src/report';
import { summary } from '../patches';

const FOLDER = join(__dirname, '1d2c741');

describe.each(readdirSync(FOLDER).filter((name) => name.endsWith('.json.gz')))('%s', (name) => {
  const text = gunzipSync(readFileSync(join(FOLDER, name))).toString();

  test('opens whole', () => {
    expect(formats.isSavedReport(text)).toBe(true);
    expect(JSON.parse(formats.formatJson(formats.parseReport(text)))).toEqual(JSON.parse(text));
  });

  test('shows each of its findings and differences', () => {
    const report = formats.parseReport(text);
    const messages = report.results.flatMap(({ findings, difference }) =>
      [...findings, difference ?? []].flat().map(({ message }) => message.slice(0, 20)),
    );
    expect(messages.length).toBeGreaterThan(0);
    for (const output of [formats.formatText(report), formats.formatSarif(report)])
      for (const message of messages) expect(output).toContain(message);
  });
});

async function run(name: string) {
  const content = readFileSync(join(FOLDER, name));
  const { results, errors } = await review({ name, content }, nodeHost());
  expect(errors).toEqual([]);
  return results[0];
}

test('a scenario over inputs runs as it did', async () => {
  const result = await run('inputs.sim.c');
  expect(summary(result)).toEqual(['present odd-result']);
  expect(result.findings[0].inputs).toEqual({
    map: 1,
    quiet: false,
    count: 5,
    twice: 10,
    bits: [0],
  });
  expect(result.bounds.counts).toBe('up to 7');
  expect(result.assumptions).toContain('a box holds little');
});

test('a scenario with threads runs as it did', async () => {
  const result = await run('threads.sim.c');
  expect(summary(result)).toEqual(['present taken-twice']);
  expect(result.findings[0].preemptions).toBe(1);
  expect(result.diagram).toMatchObject([{ from: 'FREE', to: 'TAKEN' }]);
});
