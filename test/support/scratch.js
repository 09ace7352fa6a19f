import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { onTestFinished } from 'vitest';

export const KEY = 'sk-test-9f8e7d6c5b4a39281706f5e4d3c2b1a0';

/** The seed and size of every property test. FUZZ_SEED and FUZZ_RUNS turn them into a long fuzzing run. */
export const FUZZ = { seed: Number(process.env.FUZZ_SEED ?? 20261218), numRuns: Number(process.env.FUZZ_RUNS ?? 300) };

/** A folder that goes with the test. Its path is short, as a socket's must be. */
export function scratch(parent = '/tmp') {
  const dir = mkdtempSync(`${parent}/llm-proxy-test-`);
  onTestFinished(() => rmSync(dir, { recursive: true, force: true, maxRetries: 5 }));
  return dir;
}

export function write(path, content, mode = 0o644) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content, { mode });
  return path;
}

export const read = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : undefined);

export const recordsIn = (path, type) =>
  (read(path) ?? '')
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line))
    .filter((record) => !type || record.type === type);

/** The same text as people's tools save it. */
export const SAVED_AS = {
  'a BOM': (text) => Buffer.from(`\uFEFF${text}`),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  'UTF-16LE': (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  'UTF-16 without a BOM': (text) => Buffer.from(text, 'utf16le'),
  'stray spaces': (text) => Buffer.from(`\n${text.replaceAll('\n', '  \n')}\n\n`),
};

/** The same YAML as it comes out of a page or a chat. */
export const PASTED_AS = {
  'a Markdown fence': (text) => `\`\`\`yaml\n${text}\`\`\`\n`,
  'no-break spaces': (text) => text.replaceAll(' ', '\u00a0'),
  'an indent': (text) => text.replace(/^/gm, '  '),
};
