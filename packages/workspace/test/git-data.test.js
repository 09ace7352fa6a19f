import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FUZZ, scratch, write } from '../../../test/support/scratch.js';
import { planRefs } from '../src/after/refs.ts';
import { toRaw } from '../src/files/raw-path.ts';
import { safeOperation } from '../src/git/operation.ts';
import { isRefName } from '../src/git/private-state.ts';
import { readSettingsText } from '../src/git/repository.ts';
import { findGit } from '../src/git/run-git.ts';
import { isHarmless, settingsText } from '../src/git/settings.ts';
import { maskText } from '../src/guard/masks.ts';
import { gitDirIn } from '../src/guard/pointers.ts';

test('git reads back any settings that we write, and no others', async () => {
  const text = fc.stringMatching(/^[a\]["\\;#=. é\t]{0,8}$/);
  const setting = fc.record({
    key: text.map((name) => `branch.${name}.merge`),
    value: fc.tuple(text, text).map((lines) => lines.join('\n')),
  });
  const property = fc.asyncProperty(fc.array(setting), async (settings) => {
    const read = await readSettingsText(findGit(process.env, []), toRaw(settingsText(settings)));
    expect(read.map(({ key, value }) => [key, value])).toEqual(settings.map(({ key, value }) => [key, value]));
  });
  await fc.assert(property, { ...FUZZ, numRuns: FUZZ.numRuns / 3 });
});

test("a ref's name is one that git takes, and no other", () => {
  const property = fc.property(
    fc.array(fc.constantFrom('a', 'b', '/', '.', '.lock', '@', '{', ' ', '\n', '~', 'é', '-')),
    (parts) => {
      const name = `refs/heads/${parts.join('')}`;
      expect(isRefName(toRaw(name))).toBe(!execaSync('git', ['check-ref-format', name], { reject: false }).failed);
    },
  );
  fc.assert(property, { ...FUZZ, numRuns: FUZZ.numRuns / 3 });
});

test('no step that runs a command is left in a rebase, however it is spelt', () => {
  const line = fc.tuple(
    fc.stringMatching(/^[ \t\r#]{0,2}$/),
    fc.constantFrom('x', 'exec', 'pick', 'p'),
    fc.constantFrom(' ', '\t', '\r'),
  );
  const property = fc.property(fc.array(line.map((parts) => `${parts.join('')}abc`)), (lines) => {
    const name = 'rebase-merge/git-rebase-todo';
    const kept = safeOperation(new Map([[name, lines.join('\n')]]), new Map()).kept.get(name) ?? '';
    expect(kept).not.toMatch(/(^|\n)\s*(x|exec)\s/);
    expect(kept.match(/^pick abc$/gm)?.length ?? 0).toBe(lines.filter((each) => each === 'pick abc').length);
  });
  fc.assert(property, FUZZ);
});

test.each([
  ['rebase-merge/strategy', '../../evil'],
  ['rebase-merge/gpg_sign_opt', '-Sx'],
  ['rebase-merge/head-name', '../../hooks/x'],
  ['rebase-apply/apply-opt', '--unsafe-paths'],
  ['sequencer/opts', '\tstrategy = evil'],
])('%s does not come back as %j', (name, text) => {
  const { kept, cut } = safeOperation(new Map([[name, text]]), new Map());
  expect([kept.get(name) ?? '', cut]).toEqual(['', [name]]);
});

test("whatever both sides did, each of the agent's commits is kept and none of the host's is replaced", () => {
  const names = ['refs/heads/a', 'refs/heads/b', 'refs/tags/t'];
  const side = fc.record({
    head: fc.constantFrom('ref: refs/heads/a', 'ref: refs/heads/b', '1', '2'),
    refs: fc
      .dictionary(fc.constantFrom(...names), fc.constantFrom('1', '2', '3'))
      .map((refs) => new Map(Object.entries(refs))),
  });
  const property = fc.property(side, side, side, (before, after, hosts) => {
    const host = { ...hosts, symbolic: new Map() };
    const { updates, clashes, staying } = planRefs({
      before: before.refs,
      after: after.refs,
      host,
      checkouts: new Map([['', { before: before.head, after: after.head, host: host.head }]]),
      elsewhere: new Set(),
      objection: () => undefined,
    });
    // The branch of a checkout that stays is not moved from under it.
    if (staying.has('')) expect(updates.map(({ name }) => `ref: ${name}`)).not.toContain(host.head);
    for (const { name } of updates) expect(host.refs.get(name)).toBe(before.refs.get(name));
    const kept = [
      ...updates.map(({ to }) => to),
      ...clashes.map(({ id }) => id),
      ...host.refs.values(),
      !staying.has('') && after.head,
    ];
    for (const [name, id] of [...after.refs, ['HEAD', after.head]]) {
      const isNew = name === 'HEAD' ? !id.startsWith('ref') && id !== before.head : id !== before.refs.get(name);
      if (isNew) expect(kept).toContain(id);
    }
  });
  fc.assert(property, { ...FUZZ, numRuns: FUZZ.numRuns * 10 });
});

test('a masked file has no secret, and its other lines as they were', async () => {
  const check = async (texts) => texts.map((text) => text.includes('hunter22'));
  const line = fc
    .array(fc.constantFrom('A', '=', ' ', 'export ', 'hunter22', '"', '#', ':', '\r'), { maxLength: 6 })
    .map((parts) => parts.join(''));
  const property = fc.asyncProperty(fc.array(line), async (lines) => {
    const masked = (await maskText(lines.join('\n'), check)).split('\n');
    expect(masked.join()).not.toContain('hunter22');
    lines.forEach((each, n) => each.includes('hunter22') || expect(masked[n]).toBe(each));
  });
  await fc.assert(property, FUZZ);
});

test('a .git file leads us where it leads git, or else git refuses it', () => {
  const dir = scratch();
  for (const name of ['a', 'a ', 'a\r']) execaSync('git', ['init', '-q', '--bare', join(dir, name)]);
  const piece = fc.constantFrom('a', 'a', ' ', '\n', '\r', '\0', '/', './');
  const text = fc.tuple(
    fc.constantFrom('gitdir: ', 'gitdir: ', 'gitdir:', ' gitdir: '),
    fc.array(piece, { maxLength: 3 }),
  );
  const property = fc.property(text, ([start, pieces]) => {
    const written = `${start}../${pieces.join('')}`;
    write(join(dir, 'top/.git'), written);
    const found = execaSync('git', ['rev-parse', '--git-dir'], {
      cwd: join(dir, 'top'),
      reject: false,
      stripFinalNewline: false,
    });
    if (!found.failed) expect(`${resolve(dir, 'top', gitDirIn(written))}\n`).toBe(found.stdout);
  });
  fc.assert(property, FUZZ);
});

test('no address that we call harmless makes git start a helper of its choosing', () => {
  const dir = scratch();
  for (const name of ['x', 'ext']) write(join(dir, `git-remote-${name}`), `#!/bin/sh\ntouch ${dir}/ran`, 0o755);
  const piece = fc.constantFrom('x', 'ext', 'file', ':', '::', '://', '/', '.', '-', '+');
  const property = fc.property(fc.array(piece, { minLength: 1, maxLength: 4 }), (pieces) => {
    const value = pieces.join('');
    if (!isHarmless({ key: 'remote.origin.url', value })) return;
    // With only these allowed, no address is dialled.
    const env = { PATH: `${dir}:${process.env.PATH}`, GIT_ALLOW_PROTOCOL: 'x:ext:file' };
    execaSync('git', ['ls-remote', '--', value], { cwd: dir, env, reject: false });
    expect(existsSync(join(dir, 'ran'))).toBe(false);
  });
  fc.assert(property, FUZZ);
});
