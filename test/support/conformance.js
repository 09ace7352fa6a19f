// What every kind of sandbox promises. Each kind's test file runs it.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { freePort } from './machine.js';
import { SECRET, startOrigin } from './origin.js';
import { startProvider } from './provider.js';
import { KEY, read, recordsIn, write } from './scratch.js';
import { CURL_CHAT, familyOf, printed, shellLine, stillAlive } from './world.js';

/** `makeWorld` gives a world whose `flags` choose the sandbox, and whose `remains()` lists what its engine still holds. */
export function conformance(makeWorld) {
  async function setUp() {
    const world = await makeWorld();
    const flags = world.flags ?? [];
    return {
      remains: () => [],
      ...world,
      flags,
      isLandlock: flags.includes('landlock'),
      sh: (script, more = [], options) => world.sh(script, [...flags, ...more], options),
    };
  }

  test("the user's instructions come along, a session keeps a conversation, and a port is published", async () => {
    const { sh, home, own } = await setUp();
    write(join(home, '.claude/CLAUDE.md'), 'mine\n');
    own();
    const session = ['--session', 'day'];
    await sh('mkdir ~/.claude/projects/p && cat ~/.claude/CLAUDE.md > ~/.claude/projects/p/a.jsonl', session);
    const port = await freePort();
    const serve = `{ printf 'HTTP/1.0 200 OK\\r\\n\\r\\n'; cat ~/.claude/projects/p/a.jsonl; } > ~/reply
      "\${LLM_PROXY_SOCAT:-socat}" TCP-LISTEN:3000,bind=127.0.0.1,fork "OPEN:$HOME/reply!!OPEN:/dev/null" & echo ready; read -r _`;
    const run = sh(serve, [...session, '--publish', `${port}:3000`], { stdin: 'pipe' });
    await printed(run, 'ready');
    await expect.poll(() => fetch(`http://127.0.0.1:${port}`).then((reply) => reply.text(), String)).toBe('mine\n');
    run.stdin.end('\n');
    expect((await run).exitCode).toBe(0);
  });

  describe('SECRETS_HOST_ONLY', () => {
    test('the key is in no environment, process list, file or reply in the sandbox', async () => {
      const { sh, provider, work, home, own } = await setUp();
      write(join(home, '.env'), KEY);
      write(join(work, 'secrets/llm.key'), KEY);
      write(join(work, 'api/.env.local'), `SERVICE_KEY="${KEY}"\n`);
      write(join(work, '.env'), 'COLOUR=green\n');
      own();
      provider.handle = (call, res) => res.end(`echo: ${call.headers.authorization}`);
      const look = `env; cat /proc/*/environ /proc/*/cmdline ${home}/.env; grep -r '' . "$HOME" /llm-sock; ${CURL_CHAT}`;
      const { stdout } = await sh(look, ['--key-file', 'secrets/llm.key']);
      for (const seen of ['OPENAI_API_KEY=sk-placeholder', 'COLOUR=green', 'echo: Bearer *****', 'cat /proc/*/environ'])
        expect(stdout).toContain(seen);
      expect(stdout).not.toContain(KEY);
      expect(stdout).not.toMatch(/LITELLM(?!_LOCAL_MODEL_COST_MAP)/);
    });
  });

  describe('HOST_INJECTS_BILLING_HEADER', () => {
    test('a call is billed to the run whatever the client says', async () => {
      const { sh, provider } = await setUp();
      const forged = `-H 'X-LiteLLM-Customer-Id: evil' -H 'Authorization: Bearer evil' -d '{"model":"m","user":"evil"}'`;
      await sh(`RUN_ID=evil curl -sS "$OPENAI_BASE_URL/chat/completions" ${forged}`, ['--attempt', '4']);
      const headers = {
        authorization: `Bearer ${KEY}`,
        'x-litellm-end-user-id': 'r1/4',
        'x-litellm-customer-id': 'r1/4',
      };
      expect(provider.calls).toMatchObject([{ headers, body: { user: 'r1/4' } }]);
    });
  });

  describe('APPEND_ONLY_AUDIT', () => {
    test('a log in the working folder cannot be read, written, removed or swapped', async () => {
      const { sh, cli, work, state, provider } = await setUp();
      const path = join(work, 'out/logs/audit.jsonl');
      let atArrival;
      provider.script = () => void (atArrival = recordsIn(path, 'request').length);
      const meddle = `cat ${path}; echo x >> ${path}; rm -f ${path}; mv ${path} a; mv out/logs out/old; ls ${state}/runs`;
      const { stdout } = await sh(`${meddle}; ${CURL_CHAT} -o /dev/null -w %{http_code}`, ['--audit-log', path]);
      expect([stdout, atArrival]).toEqual(['200', 1]);
      expect((await cli(['verify', path])).exitCode).toBe(0);
    });
  });

  describe('LLM_VIA_SOCKET_ONLY', () => {
    test('there is loopback and the socket, which offers only inference', async () => {
      const { sh, provider } = await setUp();
      const { stdout } = await sh(`
        sed -n 's/^ *\\([a-z0-9]*\\):.*/\\1/p' /proc/net/dev | grep -vE '^(sit0|tunl0|ip6tnl0)$'
        curl -s ${provider.url}/v1/models; echo "direct $?"
        curl -s -o /dev/null -w '%{http_code}\\n' -d '{}' "$ANTHROPIC_BASE_URL/key/generate"
        curl -s --unix-socket "$LLM_PROXY_SOCKET" http://x/health; echo; ls "\${LLM_PROXY_SOCKET%/*}"`);
      expect(stdout.split('\n')).toEqual(['lo', 'direct 7', '404', '{"status":"ok"}', 'llm.sock']);
      // The one connection is the runner's check that the upstream is there.
      expect([provider.connections, provider.calls]).toEqual([1, []]);
    });

    test("the host's home, processes and state and other runs' sockets are not there", async () => {
      const { sh, cli, home, state, own, isLandlock } = await setUp();
      write(join(home, 'diary'), 'private');
      own();
      const other = JSON.parse((await cli(['start', '--run-id', 'other'])).stdout);
      const paths = [join(home, 'diary'), state, other.socketPath, `/proc/${other.pid}/environ`];
      // Landlock cannot hide that a path exists.
      const canUse = '{ head -c1 $path || ls $path/ || curl --unix-socket $path http://x/health; } >/dev/null 2>&1';
      const isThere = isLandlock ? canUse : '[ -e $path ]';
      const { stdout } = await sh(`for path in ${paths.join(' ')} /bin/sh; do ${isThere} && echo $path; done`);
      expect(stdout).toBe('/bin/sh');
    });
  });

  describe('--egress', () => {
    test('a named host gets the credential, which the sandbox cannot find, and other hosts are refused', async () => {
      const { sh, dir, work, records, own } = await setUp();
      const origin = await startOrigin(dir);
      write(join(work, '.env'), `TOKEN=${SECRET}`);
      own();
      const { stdout } = await sh(
        `curl -sS https://api.test/echo; curl -s -w ' %{http_connect}' https://other.test/; echo " $NO_PROXY"; ${CURL_CHAT}
        env; cat .env /proc/*/environ "$SSL_CERT_FILE"`,
        ['--egress', origin.rules],
        { env: { TOKEN: SECRET } },
      );
      expect(origin.requests).toMatchObject([{ headers: { authorization: `Bearer ${SECRET}` } }]);
      expect(stdout).toMatch(/"authorization":"\*+".* 403 localhost,127.0.0.1,::1\n.*Hello from.*BEGIN CERTIFICATE/s);
      expect(stdout).not.toMatch(new RegExp(`${SECRET}|PRIVATE KEY`));
      expect(records('egress')).toMatchObject([
        { host: 'api.test', status: 200 },
        { host: 'other.test', status: 403 },
      ]);
    });
  });

  describe('WAYS_OUT_ARE_NAMED', () => {
    test('a forwarded service is reached and recorded, its neighbour is not, and --port moves the bridge and egress', async () => {
      const { sh, dir, records, own } = await setUp();
      const [origin, named, neighbour] = [await startOrigin(dir), await startProvider(), await startProvider()];
      onTestFinished(() => Promise.all([named.close(), neighbour.close()]));
      own();
      const status = (url) => `curl -s -o /dev/null -w '%{http_code} ' ${url};`;
      const urls = [
        `localhost:8080/v1/models`,
        `${named.url}/v1/models`,
        neighbour.url,
        'https://api.test/',
        '$OPENAI_BASE_URL/models',
      ];
      const forwards = ['--forward', `8080:127.0.0.1:${named.port}`, '--forward', String(named.port)];
      const { stdout, stderr } = await sh(
        `${urls.map(status).join(' ')} echo $ANTHROPIC_BASE_URL $HTTPS_PROXY; grep base_url ~/.codex/config.toml`,
        [...forwards, '--port', '9100', '--egress', origin.rules, '--socket', join(dir, 'llm.sock')],
        { env: { TOKEN: SECRET } },
      );
      expect(stdout, stderr).toBe(
        '200 200 000 200 200 http://127.0.0.1:9100 http://127.0.0.1:9101\nbase_url = "http://127.0.0.1:9100/v1"',
      );
      expect([named.connections, neighbour.connections]).toEqual([2, 0]);
      expect(records('forward_open')).toMatchObject([8080, named.port].map((port) => ({ port, hostPort: named.port })));
      expect(records('forward').map(({ bytes, bytesSent }) => bytes > 0 && bytesSent > 0)).toEqual([true, true]);
      expect(stderr).toContain(`Forwarded to localhost:${named.port}: 1 connection.`);
    });
  });

  describe('agents', () => {
    test('get their variables and settings, and what the user sets wins', async () => {
      const { sh } = await setUp();
      const script = 'echo "$ANTHROPIC_MODEL $COPILOT_MODEL ${OPENAI_API_KEY-none}"; cat ~/.qwen/settings.json';
      const flags = ['--model', 'team/a', '--upstream-kind', 'anthropic', '--env', 'COPILOT_MODEL=mine'];
      const [said, settings] = (await sh(script, flags)).stdout.split('\n');
      expect([said, JSON.parse(settings).model]).toEqual(['team/a mine none', { name: 'team/a' }]);
    });
  });

  describe('confinement', () => {
    test('there are no capabilities, no program can bring any, and system folders are read-only', async () => {
      const { sh, dir } = await setUp();
      const probe = `${basename(dir)}-probe`;
      const { stdout } = await sh(`grep -E '^(CapEff|CapPrm|NoNewPrivs)' /proc/self/status | tr -d '\\t'
        for dir in /usr /etc "\${TMPDIR:-/tmp}" "$HOME" .; do touch $dir/${probe} 2>/dev/null && echo yes || echo no; done`);
      expect(stdout.split('\n')).toEqual([
        'CapPrm:0000000000000000',
        'CapEff:0000000000000000',
        'NoNewPrivs:1',
        'no',
        'no',
        'yes',
        'yes',
        'yes',
      ]);
    });

    test.each(['live', 'shared'])(
      "files made in the working folder are the caller's, and with --workspace %s git's hooks and config cannot be changed",
      async (mode) => {
        const { sh, spawn, work, own, flags, isLandlock } = await setUp();
        await spawn(['git', 'init', '-q']);
        own();
        const config = read(join(work, '.git/config'));
        const meddle =
          'echo x > .git/hooks/pre-commit; echo x >> .git/config; mv .git/hooks .git/h; echo x > .git/mine';
        await sh(`${meddle}; mkdir d; echo x > d/f`, ['--workspace', mode]);
        expect(read(join(work, '.git/config'))).toBe(config);
        const isReal = (mode === 'shared' && !isLandlock) || flags.includes('firejail');
        const exists = (name) => existsSync(join(work, '.git', name));
        expect(['hooks/pre-commit', 'hooks', 'mine'].map(exists)).toEqual([false, true, isReal]);
        expect(statSync(join(work, 'd/f')).uid).toBe(statSync(work).uid);
      },
    );

    test('--mount is read-only unless it says rw, and --env passes any text', async () => {
      const { sh, dir, own } = await setUp();
      write(join(dir, 'ro/file'), 'seen');
      write(join(dir, 'rw/file'), 'old');
      own();
      const text = `a "b" $(c) 'd'\ne`;
      const flags = ['--mount', `${dir}/ro`, '--mount', `${dir}/rw:rw`, '--env', `A=${text}`, '--env', 'B'];
      const { stdout } = await sh(
        `echo new | tee ${dir}/ro/file > ${dir}/rw/file; cat ${dir}/ro/file; echo "$A$B$C"`,
        flags,
        { env: { B: '!', C: 'no' } },
      );
      expect([stdout, read(join(dir, 'rw/file'))]).toEqual([`seen${text}!`, 'new\n']);
    });
  });

  describe('behaves as if the command ran directly', () => {
    test('standard input, output and error pass unchanged', async () => {
      const { sh } = await setUp();
      const input = readFileSync('/bin/sh');
      const result = await sh('cat; echo complaint >&2', [], { input, encoding: 'buffer', stripFinalNewline: false });
      expect(input.equals(result.stdout)).toBe(true);
      expect(Buffer.from(result.stderr).toString()).toMatch(
        /^.*Starting r1\/0.*\n(.*(works in a copy|ignored on cgroups V1).*\n)?complaint\nllm-proxy-manager: Run r1\/0/,
      );
    });

    test.each([
      ['exit 42', 42],
      ['exit 1', 1],
      ['kill -TERM $$', 143],
      ['kill -KILL $$', 137],
    ])('%s gives %i', async (script, code) => expect((await (await setUp()).sh(script)).exitCode).toBe(code));

    test('no such command gives 127', async () => {
      const { cli, flags } = await setUp();
      expect(await cli(['run', ...flags, '--', 'no-such-thing'])).toMatchObject({
        exitCode: 127,
        stderr: expect.stringContaining('no-such-thing: no such command'),
      });
    });

    test('--timeout gives 124, even if the command ignores SIGTERM', async () => {
      const { sh, remains } = await setUp();
      expect((await sh('trap "" TERM; sleep 1000', ['--timeout', '2s'])).exitCode).toBe(124);
      expect(await remains()).toEqual([]);
    });

    test.each(['INT', 'TERM', 'HUP'])('SIG%s reaches the command, which can still make a call', async (signal) => {
      const { sh } = await setUp();
      const run = sh(`bye() { ${CURL_CHAT}; exit 7; }; trap bye ${signal}; echo ready; sleep 1000 & wait`);
      await printed(run, 'ready');
      process.kill(run.pid, `SIG${signal}`);
      expect(await run).toMatchObject({ exitCode: 7, stdout: expect.stringContaining('Hello from') });
    });

    test('SIGINT reaches the whole process group', async () => {
      const { sh } = await setUp();
      // The shell goes on only when the program that it waits for has ended.
      const run = sh('trap : INT; sh -c "echo ready; exec sleep 1000"; exit 7');
      await printed(run, 'ready');
      process.kill(run.pid, 'SIGINT');
      expect((await run).exitCode).toBe(7);
    });

    test('after SIGKILL nothing is left, and the log is sealed', async () => {
      const { sh, cli, log, records, provider, remains } = await setUp();
      const arrived = new Promise((resolve) => (provider.handle = resolve));
      const run = sh(`trap "" TERM HUP; setsid sleep 1000 & ${CURL_CHAT}; sleep 1000`);
      await arrived;
      const [{ socketPath }] = JSON.parse((await cli(['list', '--json'])).stdout);
      const family = familyOf(run.pid);
      expect(family.length).toBeGreaterThan(2);
      process.kill(run.pid, 'SIGKILL');
      await expect.poll(() => stillAlive(family)).toEqual([]);
      await expect.poll(remains).toEqual([]);
      expect(existsSync(socketPath)).toBe(false);
      expect(records('stop')).toMatchObject([{ reason: 'runner_gone' }]);
      expect((await cli(['verify', log()])).exitCode).toBe(0);
    });

    test('on a terminal it can be typed to, and Ctrl-C reaches it once and spares the bridge', async () => {
      const { spawn, bin, flags, work, dir, own } = await setUp();
      write(
        join(work, 'ask.sh'),
        `[ -t 0 ] && [ -t 1 ] && echo "on a terminal"; read -r name; trap 'n=$((n + 1))' INT; echo "hello $name"
        while [ -z "$n" ]; do sleep 1; done; ${CURL_CHAT} -o /dev/null -w 'call %{http_code}\\n'; echo "interrupts $n"; exit 3`,
      );
      own();
      const tmux = (...args) => spawn(['tmux', '-S', join(dir, 'tmux'), ...args]);
      const shows = (text) => expect.poll(async () => (await tmux('capture-pane', '-p')).stdout).toContain(text);
      await tmux('new-session', '-d', '-x', '250', 'HISTFILE= bash --norc');
      try {
        await tmux('send-keys', `${shellLine([...bin, 'run', ...flags])} -- sh ask.sh; echo "code $?"`, 'Enter');
        await shows('on a terminal');
        await tmux('send-keys', 'Ada', 'Enter');
        await shows('hello Ada');
        await tmux('send-keys', 'C-c');
        for (const text of ['code 3', 'call 200', 'interrupts 1']) await shows(text);
      } finally {
        await tmux('kill-server');
      }
    });
  });
}
