import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { LlmProxyError, LlmProxyManager } from '../dist/index.js';
import { BODIES, call } from './support/http.js';
import { KEY, read, recordsIn, write } from './support/scratch.js';
import { openTerminal } from './support/terminal.js';
import { asUser, CURL_CHAT, makeWorld, OTHER_USER, printed, shellLine, stillAlive, USER } from './support/world.js';

const CHAT = '/v1/chat/completions';
const chat = (run) => call(run.socketPath, CHAT, BODIES[CHAT]);

async function crash(run) {
  process.kill(run.pid, 'SIGKILL');
  await expect.poll(() => stillAlive([run])).toEqual([]);
}

describe('start, exec and stop', () => {
  /** A running run in which one command has made one call. */
  async function withUsedRun() {
    const world = await makeWorld();
    const run = await world.start();
    const { stdout } = await world.cli(['exec', '--run-id', 'r1', '--', 'sh', '-c', CURL_CHAT]);
    expect(stdout).toContain('Hello from');
    return { ...world, run };
  }

  test('start says where the socket and the log are, and the run is listed as running', async () => {
    const { cli, start } = await makeWorld();
    const run = await start();
    expect(Object.keys(run)).toEqual(['runId', 'attempt', 'pid', 'socketPath', 'socketDir', 'auditLogPath', 'env']);
    expect(readdirSync(run.socketDir)).toEqual(['llm.sock']);
    expect((await cli(['list'])).stdout).toMatch(/r1\/0 +running/);
  });

  test('stop ends the proxy, gives the same summary each time, and no command runs after it', async () => {
    const { cli, stop, log, run } = await withUsedRun();
    const summary = await stop();
    expect(summary).toMatchObject({ requests: 1, refusals: 0, dropped: [], auditLogPath: log(), sealed: true });
    expect(await stop()).toEqual(summary);
    expect([existsSync(run.socketDir), stillAlive([run])]).toEqual([false, []]);
    expect((await cli(['exec', '--run-id', 'r1', '--', 'true'])).exitCode).toBe(125);
  });

  test('verify --head takes the head that stop gave, also in capitals, and no other', async () => {
    const { cli, start, stop, log } = await makeWorld();
    await chat(await start());
    const { head } = await stop();
    expect((await cli(['verify', log(), '--head', head.toUpperCase()])).exitCode).toBe(0);
    expect((await cli(['verify', log(), '--head', '0'.repeat(64)])).exitCode).toBe(1);
  });

  test('logs prints the records as they are stored, or as a line each', async () => {
    const { cli, stop, log } = await withUsedRun();
    await stop();
    expect((await cli(['logs', '--run-id', 'r1', '--json'])).stdout).toBe(read(log()).trimEnd());
    const { stdout: lines } = await cli(['logs', '--run-id', 'r1']);
    // The command may end before the proxy has recorded the reply that it read.
    expect(lines).toMatch(
      /start.*\n.*command.*\n.*request .*gpt-test\n(.*exit=0\n)?.*200 completed.*\n(.*exit=0\n)?.*stop/,
    );
    expect(lines.match(/exit=0/g)).toHaveLength(1);
  });

  test('the six variables work, and a flag beats its variable', async () => {
    const { cli, dir, provider } = await makeWorld();
    const env = {
      RUN_ID: 'from:env',
      ATTEMPT: '5\r',
      SOCKET_PATH: join(dir, 'a/b.sock'),
      ACCESS_LOG_PATH: join(dir, 'c/d.log'),
    };
    const run = JSON.parse((await cli(['start', '--attempt', '6'], { env })).stdout);
    expect(run).toMatchObject({
      runId: 'from:env',
      attempt: 6,
      socketPath: env.SOCKET_PATH,
      auditLogPath: env.ACCESS_LOG_PATH,
    });
    await chat(run);
    expect(provider.calls[0].headers).toMatchObject({
      authorization: `Bearer ${KEY}`,
      'x-litellm-end-user-id': 'from:env/6',
    });
    await cli(['stop'], { env: { ...env, ATTEMPT: '6' } });
    expect(existsSync(env.SOCKET_PATH)).toBe(false);
    expect((await cli(['run', '--', 'sh', '-c', 'echo $ATTEMPT'], { env: { ATTEMPT: '5\r' } })).stdout).toBe('5');
  });

  test('of simultaneous starts exactly one wins', async () => {
    const { cli, stop, records } = await makeWorld();
    const results = await Promise.all(Array.from({ length: 6 }, () => cli(['start', '--run-id', 'r1'])));
    expect(results.map(({ exitCode }) => exitCode).sort()).toEqual([0, 1, 1, 1, 1, 1]);
    for (const { stderr } of results.filter(({ failed }) => failed)) expect(stderr).toContain('already running');
    expect((await chat(JSON.parse(results.find(({ failed }) => !failed).stdout))).status).toBe(200);
    await stop();
    expect(records('start')).toHaveLength(1);
  });

  test('two runs cannot share a log or a socket, and the first is unharmed', async () => {
    const { cli, start } = await makeWorld();
    const run = await start();
    expect((await cli(['start', '--run-id', 'r2', '--audit-log', run.auditLogPath])).stderr).toContain(
      'another running proxy',
    );
    expect((await cli(['start', '--run-id', 'r2', '--socket', run.socketPath])).stderr).toContain(
      'another program listens',
    );
    expect((await chat(run)).status).toBe(200);
  });

  test('a run that crashed is swept, told from an edit, and continued', async () => {
    const { cli, start, stop, log } = await makeWorld();
    const bystander = JSON.parse((await cli(['start', '--run-id', 'r2'])).stdout);
    const run = await start();
    await chat(run);
    await crash(run);
    expect((await cli(['list'])).stdout).toMatch(/r1\/0 +crashed/);
    expect(await cli(['verify', log()])).toMatchObject({ exitCode: 1, stdout: expect.stringMatching(/^unsealed/) });
    expect(JSON.parse((await cli(['sweep', '--json'])).stdout).runs).toEqual([{ runId: 'r1', attempt: 0 }]);
    expect([existsSync(run.socketDir), (await chat(bystander)).status]).toEqual([false, 200]);
    await chat(await start());
    expect((await stop()).requests).toBe(2);
    expect(await cli(['verify', log()])).toMatchObject({
      exitCode: 0,
      stdout: expect.stringContaining('after a crash'),
    });
  });

  test('a stale socket is replaced, and a restart keeps its own log', async () => {
    const { cli, start, work } = await makeWorld();
    await crash(await start(['--socket', 'my.sock', '--audit-log', 'my.log']));
    expect((await cli(['start', '--run-id', 'r1', '--audit-log', 'other.log'])).stderr).toContain(
      'already has the log',
    );
    const run = await start(['--socket', 'my.sock']);
    expect([(await chat(run)).status, run.auditLogPath]).toEqual([200, join(work, 'my.log')]);
  });

  test('stop does not signal a process that merely has the pid', async () => {
    const { start, stop, spawn, state } = await makeWorld();
    const run = await start();
    await crash(run);
    const innocent = spawn(['sleep', '1000']);
    onTestFinished(() => innocent.kill());
    const path = join(state, 'runs/r1/0/state.json');
    write(path, read(path).replace(`"pid": ${run.pid}`, `"pid": ${innocent.pid}`));
    expect((await stop()).sealed).toBe(false);
    expect(stillAlive([innocent])).toHaveLength(1);
  });

  test('the proxy ends itself after --ttl', async () => {
    const { start, records } = await makeWorld();
    await start(['--ttl', '500ms']);
    await expect.poll(() => records('stop')).toMatchObject([{ reason: 'ttl' }]);
  });

  test('logs --follow prints records as they come, and ends with the run', async () => {
    const { cli, start, stop } = await makeWorld();
    const run = await start();
    const follow = cli(['logs', '--run-id', 'r1', '--follow']);
    await printed(follow, 'start');
    await Promise.all([printed(follow, 'completed'), chat(run)]);
    await stop();
    expect((await follow).stdout.split('\n')).toHaveLength(4);
  });

  test('the demo says what it is, and needs no key', async () => {
    const { start } = await makeWorld({ env: { LITELLM_MASTER_KEY: '' } });
    const run = await start(['--upstream', 'demo']);
    for (const path of ['/v1/messages', CHAT, '/v1/completions', '/v1/responses']) {
      for (const stream of [false, true])
        expect((await call(run.socketPath, path, { ...BODIES[path], stream })).text).toContain('not a real model');
    }
  });
});

describe('on the host', () => {
  test('the key is in no argv, environment or file of the proxy, and its own user cannot read its memory', async () => {
    const { start, spawn, state } = await makeWorld({ uid: USER });
    const run = await start();
    await chat(run);
    for (const part of ['cmdline', 'environ'])
      expect(readFileSync(`/proc/${run.pid}/${part}`, 'utf8')).not.toContain(KEY);
    expect((await spawn(['grep', '-r', '-D', 'skip', KEY, state, join(run.socketDir, '..')])).exitCode).toBe(1);
    for (const part of ['mem', 'environ']) {
      expect((await spawn([...asUser(USER), 'head', '-c1', `/proc/${run.pid}/${part}`])).stderr).toContain(
        'Permission denied',
      );
    }
  });

  test('the proxy listens on no port, even after the signal that opens a debugger', async () => {
    const { start, spawn } = await makeWorld();
    const run = await start();
    process.kill(run.pid, 'SIGUSR1');
    await chat(run);
    expect((await spawn(['ss', '-Hlxp'])).stdout).toContain(`pid=${run.pid},`);
    expect((await spawn(['ss', '-Hltp'])).stdout).not.toContain(`pid=${run.pid},`);
  });

  test.each([[[]], [['--socket', 'open.sock', '--audit-log', 'open.log']]])(
    'another user reaches neither socket nor log, with %j',
    async (flags) => {
      const { spawn, bin } = await makeWorld({ uid: USER });
      const run = JSON.parse(
        (await spawn(['sh', '-c', 'umask 0; exec "$@"', 'sh', ...bin, 'start', '--run-id', 'r1', ...flags])).stdout,
      );
      const reach = async (uid) => [
        (await spawn([...asUser(uid), 'curl', '-s', '--unix-socket', run.socketPath, 'http://x/health'])).exitCode,
        (await spawn([...asUser(uid), 'cat', run.auditLogPath])).exitCode,
      ];
      expect([await reach(USER), await reach(OTHER_USER)]).toEqual([
        [0, 0],
        [7, 1],
      ]);
      expect(statSync(run.socketPath).mode & 0o777).toBe(0o600);
    },
  );
});

describe('the library', () => {
  test('starts, runs commands, and stops only what it started', async () => {
    const { env, work, start } = await makeWorld();
    await start();
    const manager = new LlmProxyManager({ env });
    const run = await manager.start({ runId: 'lib', attempt: 1 });
    const result = await manager.exec({
      ...run,
      workdir: work,
      command: ['sh', '-c', `cat; ${CURL_CHAT} >&2; exit 4`],
      stdio: 'capture',
      input: 'typed',
    });
    expect(result).toMatchObject({ exitCode: 4, stdout: 'typed', stderr: expect.stringContaining('Hello from') });
    await expect(manager.start({ runId: 'lib', attempt: 1 })).rejects.toMatchObject({ code: 'already_running' });
    await expect(manager.stop('nobody')).rejects.toBeInstanceOf(LlmProxyError);
    expect(await manager.stopAll()).toMatchObject([{ runId: 'lib', requests: 1, auditLogPath: run.auditLogPath }]);
    expect([await manager.isRunning(run), await manager.isRunning('r1')]).toEqual([false, true]);
  });

  test('an abort signal ends the command, and the log is sealed', async () => {
    const { env, work, provider } = await makeWorld();
    const abort = new AbortController();
    provider.handle = () => abort.abort();
    const options = { workdir: work, command: ['sh', '-c', CURL_CHAT], stdio: 'capture', signal: abort.signal };
    const { exitCode, summary } = await new LlmProxyManager({ env }).run(options);
    expect([exitCode, recordsIn(summary.auditLogPath).at(-1).type]).toEqual([143, 'stop']);
  });
});

test.each(['bwrap', 'firejail'])(
  'under %s, a Ctrl-C that ends the command ends the script around it too',
  async (kind) => {
    const world = await makeWorld();
    const run = `${shellLine([...world.bin, 'run', '--sandbox', kind])} -- sh -c 'echo ready; exec sleep 600'`;
    write(join(world.work, 'batch.sh'), `${run}\nexit 7`);
    const terminal = await openTerminal(world);
    await terminal.run(`PS1='code $? '; bash batch.sh`);
    await terminal.shows('ready');
    await terminal.press('C-c');
    await terminal.shows('code 130');
  },
);
