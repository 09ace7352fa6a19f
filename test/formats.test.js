// The files in formats/ are what users have stored. Never regenerate them: a new format gets new files.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { call } from './support/http.js';
import { read, write } from './support/scratch.js';
import { makeTunnelWorld } from './support/tunnel.js';
import { CURL_CHAT, makeWorld } from './support/world.js';

const stored = (name) => read(join(import.meta.dirname, 'formats', name));

test('a run stored in format 1 is listed, verified and continued with its spend', async () => {
  const { cli, stop, state, log, provider } = await makeWorld();
  write(log('kept'), stored('audit-1.jsonl'));
  write(join(state, 'runs/kept/0/state.json'), stored('state-1.json').replace('/LOG', log('kept')));
  expect((await cli(['list'])).stdout).toMatch(/kept\/0 +stopped/);
  expect(JSON.parse((await cli(['verify', log('kept'), '--json'])).stdout)).toMatchObject({
    state: 'sealed',
    crashes: 1,
  });
  expect(await stop('kept')).toMatchObject({ requests: 2, refusals: 1, costUsd: 0.00147, dropped: ['foo'] });

  const { socketPath } = JSON.parse(
    (await cli(['start', '--run-id', 'kept', '--price', '*=0,10', '--max-cost', '0.002475'])).stdout,
  );
  await call(socketPath, '/v1/responses', { model: 'm', previous_response_id: 'resp_0' });
  expect(provider.calls[0].body.max_output_tokens).toBe(100);
  await stop('kept');
  expect((await cli(['verify', log('kept')])).exitCode).toBe(0);
  expect(read(log('kept')).startsWith(stored('audit-1.jsonl'))).toBe(true);
});

// The CA was made for this test and guards nothing. Like any that the gateway makes, it lasts ten years: until 2036.
test("a gateway's stored CA and signing secret still serve a token that was issued with them", async () => {
  const { state, home, tokenPath, tunnel, startGateway } = await makeTunnelWorld();
  const names = ['ca.pem', 'signing-secret'];
  const files = names.map((name) => write(join(state, 'gateway', name), stored(`gateway-1-${name}`), 0o600));
  write(tokenPath, stored('gateway-1-token'));
  const relay = ['relay', '--base-url', (await startGateway()).url, '--session-id', 'kept', '--token-path', tokenPath];
  const result = await tunnel([...relay, '--', 'curl', '-fsS', 'https://api.test/']);
  expect(result.exitCode, result.stderr).toBe(0);
  const [certificate] = /-----BEGIN CERT[^-]+-----[^-]+/.exec(stored('gateway-1-ca.pem'));
  expect(read(join(home, '.ccr/ca-bundle.crt'))).toContain(certificate);
  expect(files.map(read)).toEqual(names.map((name) => stored(`gateway-1-${name}`)));
});

/** A world with a folder and a state folder from an archive, and a stopped run of each of these names. */
async function unpack(archive, runIds) {
  const world = await makeWorld();
  const { onHost, dir, state, log } = world;
  await onHost(
    `cd ${dir}; tar -xzf ${import.meta.dirname}/formats/${archive}; grep -rlI /ROOT work state | xargs sed -i s#/ROOT#${dir}#g`,
  );
  for (const runId of runIds) {
    const text = stored('state-1.json').replace('/LOG', log(runId)).replace('"kept"', JSON.stringify(runId));
    write(join(state, 'runs', runId, '0/state.json'), text);
  }
  return world;
}

test('a copy and the work of a killed command, stored in format 1, are still shown and applied', async () => {
  const { cli, onHost } = await unpack('workspaces-1.tar.gz', ['kept']);
  expect((await cli(['diff', '--run-id', 'kept'])).stdout).toMatch(/-one\n\+two.*\+new/s);
  expect((await cli(['apply', '--run-id', 'kept'])).exitCode).toBe(0);
  expect((await onHost('git show -s --format=%s main side; git status -s')).stdout).toBe(
    'in the copy\nbefore the crash\n?? b',
  );
});

test('so is the work in their nested repository, submodule and worktree', async () => {
  const { cli, onHost } = await unpack('workspaces-1-nested.tar.gz', ['kept']);
  const { exitCode, stdout, stderr } = await cli(['apply', '--run-id', 'kept']);
  expect([exitCode, stdout + stderr]).toEqual([0, expect.not.stringMatching(/Set aside|did not take|removed/)]);
  const look =
    'for each in inner lib tree; do git -C $each log -1 --format=%s; git -C $each status -s a; done; cd inner; git branch; git config team.name';
  expect((await onHost(look)).stdout).toBe('in-the-copy\nin-the-submodule\nin-the-worktree\n* main\n  side\nours');
});

test('a copy that is stored in format 1 can be worked on', async () => {
  const { cli, onHost } = await unpack('workspaces-1-nested.tar.gz', ['kept']);
  const script = 'for each in inner lib tree; do git -C $each log -1 --format=%s; done; git -C inner branch later';
  expect((await cli(['run', '--run-id', 'kept', '--', 'sh', '-c', script])).stdout).toBe(
    'in-the-copy\nin-the-submodule\nlib',
  );
  await cli(['apply', '--run-id', 'kept']);
  expect((await onHost('git -C inner log -1 --format=%s later')).stdout).toBe('in-the-copy');
});

test('a copy and the work of a killed command, stored in format 2, are applied', async () => {
  const { cli, onHost } = await unpack('workspaces-2-undo-1.tar.gz', ['copied', 'killed']);
  for (const runId of ['killed', 'copied']) expect((await cli(['apply', '--run-id', runId])).stderr).toBe('');
  // The user deleted `crossed` during the run. Only agreed.json says that it had come back before.
  const look =
    'git branch --list crossed; git log -1 --format=%s side; git -C tree status -sb; cd moved; git log -1 --format=%s; git config team.name';
  expect((await onHost(look)).stdout).toBe('undone\n## tree\nin-the-copy\nours');
});

test('a copy that a killed command left moved in, stored in format 1, is applied', async () => {
  const { cli, onHost } = await unpack('moved-copy-1.tar.gz', ['kept']);
  expect((await cli(['apply', '--run-id', 'kept'])).exitCode).toBe(0);
  expect((await onHost('git log -1 --format=%s; git status -s; git -C tree status -sb')).stdout).toBe(
    'in-the-copy\n?? new\n?? tree/\n## tree',
  );
});

test('an undo point that is stored in format 1 gives back the start', async () => {
  const { cli, onHost } = await unpack('workspaces-2-undo-1.tar.gz', ['kept']);
  expect((await cli(['undo', '--run-id', 'kept'])).stderr).toBe('');
  const look = 'git log -1 --format=%s; git status -s; cat a loose; git -C inner log -1 --format=%s';
  expect((await onHost(look)).stdout).toBe('ignore\n?? loose\none\nmine\none');
});

test('a transcript stored in format 1 is verified and shown', async () => {
  const { cli } = await makeWorld();
  const log = join(import.meta.dirname, 'formats/transcript-1.jsonl');
  expect((await cli(['verify', log])).stdout).toMatch(/^sealed.*2 lines are whole/);
  expect((await cli(['transcript', log])).stdout).toMatch(/user\n {2}\| hello\n\[1\] assistant\n {2}\| \w/);
});

test('the paths in an index stored in format 1 are still guarded', async () => {
  const { sh, state, work } = await makeWorld();
  write(join(state, 'guarded.index'), stored('guarded-1.index').replaceAll('/WORK', work));
  for (const name of ['old.jsonl', 'team.yaml']) write(join(work, name), name);
  expect((await sh('echo x >> team.yaml; cat old.jsonl team.yaml')).stdout).toBe('team.yaml');
});

test('so are those in an index stored in format 2', async () => {
  const { sh, state, work } = await makeWorld();
  for (const entry of stored('guarded-2.txt').trim().split('\n'))
    write(join(state, 'guarded', entry.replace('/WORK', work)), '');
  for (const name of ['old.jsonl', 'old.key', 'team.yaml']) write(join(work, name), name);
  expect((await sh('echo x >> team.yaml; cat old.jsonl old.key team.yaml')).stdout).toBe('team.yaml');
});

test('a transcript stored in format 2 is verified, shown and rebuilt', async () => {
  const { cli } = await makeWorld();
  const log = join(import.meta.dirname, 'formats/transcript-2.jsonl');
  expect((await cli(['verify', log])).stdout).toMatch(/^sealed.*4 lines are whole/);
  expect((await cli(['transcript', log])).stdout).toMatch(/^== Task\n {2}\| hello.*\[2\] user\n {2}\| again\n/s);
  const { request } = JSON.parse((await cli(['transcript', log, '--call', '2', '--json'])).stdout);
  expect(JSON.parse(request).messages.map(({ content }) => content)).toEqual([
    'é'.repeat(300),
    'hello',
    'Hi.',
    'again',
  ]);
});

test('a run whose transcript is in format 1 goes on in format 2, and both are shown', async () => {
  const { cli, dir } = await makeWorld();
  const log = write(join(dir, 'old.jsonl'), stored('transcript-1.jsonl'));
  write(`${log}.transcript`, stored('transcript-1.jsonl.transcript'));
  const { runId } = JSON.parse(stored('transcript-1.jsonl').split('\n')[0]);
  await cli(['run', '--run-id', runId, '--transcript', '--audit-log', log, '--', 'sh', '-c', CURL_CHAT]);
  expect((await cli(['verify', log])).stdout).toMatch(/^sealed.*4 lines are whole\.$/);
  expect((await cli(['transcript', log])).stdout).toMatch(/demo stand-in.*\[2\] assistant\n {2}\| Hello from/s);
  const { stdout } = await cli(['transcript', log, '--json']);
  expect(stdout.startsWith(stored('transcript-1.jsonl.transcript'))).toBe(true);
});
