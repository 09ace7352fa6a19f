// What is particular to the Landlock sandbox. Each test has a network namespace with only loopback.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { paused, withRepository } from './support/git-world.js';
import { makeNetwork, serving } from './support/network.js';
import { makeProjectWorld } from './support/project-world.js';
import { CREDENTIAL, PROJECTS } from './support/projects.js';
import { writeAll } from './support/registry.js';
import { KEY, read, write } from './support/scratch.js';
import { CURL_CHAT, familyOf, makeWorld, printed, stillAlive, USER } from './support/world.js';

const FLAGS = ['--sandbox', 'landlock', '--upstream', 'demo'];
const OLD_KERNEL = { LLM_PROXY_LANDLOCK_ABI: '2' };

async function setUp({ script, ...options } = {}) {
  const enter = await makeNetwork();
  const world = await makeWorld({ uid: USER, enter, ...options });
  return { ...(await withRepository({ ...world, flags: FLAGS }, script)), enter };
}

async function outputOf(running) {
  const { exitCode, stdout, stderr } = await running;
  expect(exitCode, stdout + stderr).toBe(0);
  return stdout;
}

describe('the network', () => {
  const serve = (text, port, host) =>
    `node -e 'require("http").createServer((req, res) => res.end("${text} ")).listen(${port}, ${JSON.stringify(host)})' &
    until curl -so /dev/null localhost:${port}; do sleep 0.05; done`;

  test.each([{}, OLD_KERNEL])('its own servers answer at the usual addresses, with %j', async (env) => {
    const { agent } = await setUp({ env });
    const script = `${serve('any', 3000)}; ${serve('four', 3001, '127.0.0.1')}; ${serve('six', 3002, '::1')}
      curl -s 127.0.0.1:3000 '[::1]:3000' 0.0.0.0:3000 localhost:3001 '[::1]:3002'
      socat UNIX-LISTEN:"$TMPDIR/s" SYSTEM:'echo path' & socat -u UNIX-CONNECT:"$TMPDIR/s",retry=100,interval=0.1 -
      socat ABSTRACT-LISTEN:s SYSTEM:'echo abstract' & socat -u ABSTRACT-CONNECT:s,retry=100,interval=0.1 -`;
    expect(await outputOf(agent(script))).toBe('any any any four six path\nabstract');
  });

  test("two runs and the job each have port 3000 to themselves, and the job cannot use a run's bridge", async () => {
    const world = await setUp();
    const { spawn, enter, onHost, records } = world;
    const jobs = ['socat', '-d', '-d', 'TCP-LISTEN:3000,bind=127.0.0.1,fork', 'SYSTEM:echo job'];
    await serving(spawn([...enter, ...jobs]), 'listening on');
    const runs = [];
    for (const name of ['one', 'two'])
      runs.push(await paused(world, serve(name, 3000), `curl -s localhost:3000; ${CURL_CHAT} -o /dev/null`));

    expect((await onHost('socat -u TCP:127.0.0.1:3000 -')).stdout).toBe('job');
    const listening = (await onHost("ss -Hltn | awk '{ print $4 }'")).stdout.split('\n');
    expect(listening.map((address) => address.split(':').at(-1))).toEqual(['3000', '3000', '3000']);
    for (const [index, name] of ['one', 'two'].entries()) {
      expect(await outputOf(runs[index].resume())).toBe(`paused\n${name} `);
      expect(records('request', `r${index + 1}`)).toHaveLength(1);
    }
  });

  test("a closed socket's name is free again, and a Unix server's short queue turns no client away", async () => {
    const { agent } = await setUp();
    const script = `from socket import *
for _ in 1, 2: socket(AF_UNIX).bind("\\0lock")
server = socket(AF_UNIX); server.bind("s"); server.listen(1)
for _ in range(9): client = socket(AF_UNIX); client.connect("s"); client.send(b"x")
print("done")`;
    expect(await outputOf(agent(`python3 -c '${script}'`))).toBe('done');
  });

  test('fifty calls at once all get through', async () => {
    const { agent } = await setUp();
    const script = `for n in $(seq 50); do curl -sS 127.0.0.1:8080/health & done; wait`;
    expect(await outputOf(agent(script))).toBe('{"status":"ok"}'.repeat(50));
  });
});

describe('processes', () => {
  const DAEMONS = `trap '' TERM HUP; setsid sleep 1000 & (setsid sh -c 'sleep 1000 &' &)`;
  const named = (family, word) => family.find(({ command }) => command.includes(`landlock.cjs\0${word}`));

  test.each([
    ['the command ends', () => []],
    ['the supervisor is killed', (family) => [named(family, 'supervise')]],
    ['the runner is killed', ([runner]) => [runner]],
    ['both are killed', (family) => [family[0], named(family, 'supervise')]],
  ])('none is left when %s', async (_name, victimsIn) => {
    const run = await paused(await setUp(), DAEMONS);
    await expect.poll(() => familyOf(run.pid).filter(({ command }) => command.startsWith('sleep'))).toHaveLength(2);
    const family = familyOf(run.pid);
    const victims = victimsIn(family);
    for (const signal of ['SIGSTOP', 'SIGKILL']) for (const { pid } of victims) process.kill(pid, signal);
    const { exitCode } = await (victims.length > 0 ? run.ended() : run.resume());
    expect(exitCode === 0).toBe(victims.length === 0);
    await expect.poll(() => stillAlive(family)).toEqual([]);
  });

  test('with no supervisor, the command can make no socket', async () => {
    const { agent, state } = await setUp();
    const script = `echo ready; read -r _; python3 -c 'import socket; socket.socket()' 2> said || mv said done; sleep 1000`;
    const run = agent(script, [], { stdin: 'pipe' });
    await printed(run, 'ready');
    // A stopped runner cannot end the command yet.
    process.kill(run.pid, 'SIGSTOP');
    process.kill(named(familyOf(run.pid), 'supervise').pid, 'SIGKILL');
    run.stdin.write('\n');
    try {
      await expect.poll(() => read(join(state, 'workspaces/r1@0.copy/tree/done'))).toContain('not implemented');
    } finally {
      process.kill(run.pid, 'SIGCONT');
    }
    await run;
  });

  test.each([{}, OLD_KERNEL])(
    'it can signal its own processes, and use a terminal of its own, with %j',
    async (env) => {
      const { agent } = await setUp({ env });
      const script = `sleep 1000 & kill $!; wait $! || echo $?; timeout 0.1 sleep 1000 || echo $?
      python3 -c 'import os, pty; pty.spawn(["sh", "-c", "[ -t 0 ] && printf terminal"])'`;
      expect(await outputOf(agent(script))).toBe('143\n124\nterminal');
    },
  );
});

describe('the copy', () => {
  test('is named at the start, and its files, modes and commits arrive at the end', async () => {
    const world = await setUp();
    const run = await paused(world, 'echo two > a; chmod +x a; git commit -qam two; touch -d 2001-01-01 new');
    expect(await world.host('cat a')).toBe('one');
    expect((await run.resume()).stderr).toMatch(/works in a copy at .* applied to your folder when it ends/);
    expect(await world.host('git log --format=%s; git status -s; ./a 2>&1 | grep -c two')).toBe('two\none\n?? new\n1');
    expect(readdirSync(join(world.state, 'workspaces')).filter((name) => name.includes('.copy'))).toEqual([]);
  });

  test('with --workspace copy, waits for apply', async () => {
    const { agent, host, cli } = await setUp();
    await outputOf(agent('echo two > a; git commit -qam two', ['--workspace', 'copy']));
    expect(await host('cat a')).toBe('one');
    await outputOf(cli(['apply']));
    expect(await host('git log -1 --format=%s; git status -s')).toBe('two');
  });

  test('outlasts a runner that is killed', async () => {
    const world = await setUp();
    const run = await paused(world, 'echo two > a; git commit -qam two; git worktree add -q tree; touch new');
    const family = familyOf(run.pid);
    process.kill(run.pid, 'SIGKILL');
    await expect.poll(() => stillAlive(family)).toEqual([]);
    await outputOf(world.cli(['apply', '--run-id', 'r1']));
    expect(await world.host('git log -1 --format=%s; ls new; git -C tree status -sb')).toBe('two\nnew\n## tree');
  });

  test('is kept if the user has changed the same line, and the run fails', async () => {
    const world = await setUp();
    const run = await paused(world, 'echo agent > a');
    await world.host('echo user > a');
    expect(await run.resume()).toMatchObject({ exitCode: 125, stderr: expect.stringContaining('still in the copy') });
    expect([await world.host('cat a'), (await world.cli(['diff'])).stdout]).toEqual([
      'user',
      expect.stringContaining('+agent'),
    ]);
  });

  // A path in the command's words would be pointed at the copy, so the script is a file.
  test.each([
    'rm -rf .git',
    'mv .git other',
    'rm -rf .git; ln -s REAL/.git .git',
    'rm -rf .git; ln -s REAL/../outside .git',
  ])("`%s` changes nothing of the user's", async (script) => {
    const { agent, host, work, state, own } = await setUp({ script: 'git branch kept' });
    write(join(work, 'script'), script.replace('REAL', work));
    own();
    await host(
      `mkdir -p ../outside/shut; chmod 0 ../outside/shut; ln -s ${state}/workspaces/r1@0.copy/tree/a ../outside/link`,
    );
    const look = 'git fsck; git for-each-ref; git log --format=%s; cd ../outside; stat -c "%a %N" *';
    const before = await host(look);
    expect((await agent('sh -e script; echo ran')).stdout).toBe('ran');
    expect(await host(look)).toBe(before);
  });

  test('is where a path into the project leads, as an argument and in --env, and other text is left alone', async () => {
    const { cli, work } = await setUp();
    const command = ['sh', '-c', 'cat "$1" "$FILE"; echo "$2"', 'sh', `${work}/a`, `see ${work}`];
    const said = await outputOf(cli(['run', ...FLAGS, '--env', `FILE=${work}/sub/b`, '--', ...command]));
    expect(said).toBe(`one\none\nsee ${work}`);
  });

  test('of a sub-folder shows the rest read-only, and its commit arrives', async () => {
    const { agent, host, work } = await setUp({ script: 'echo private > untracked' });
    const script = 'cat ../a; ls ..; ! touch ../a 2>/dev/null; echo two > b; git status -s; git commit -qam two';
    expect(await outputOf(agent(script, [], { cwd: join(work, 'sub') }))).toBe('one\na\nsub\n M b');
    expect(await host('git log -1 --format=%s; git status -s')).toBe('two\n?? untracked');
  });

  test('of a linked worktree with a submodule takes commits in both', async () => {
    const script = `git clone -q . ../lib; git submodule -q add ../lib lib; git commit -qm lib
      git worktree add -q ../linked; git -C ../linked submodule -q update --init`;
    const { agent, host, dir } = await setUp({ script });
    const place = { cwd: join(dir, 'linked') };
    await outputOf(agent('echo two > lib/a; git -C lib commit -qam inner; git commit -qam outer', [], place));
    const look = 'git log -1 --format=%s; git -C lib log -1 --format=%s; git status -s';
    expect(await host(look, place)).toBe('outer\ninner');
  });

  test("hides what --hide names, and the real folder is out of the agent's reach", async () => {
    const { agent, host } = await setUp({ script: 'echo private > secret; pwd > real' });
    const script = 'cat secret; cd "$(cat real)"; cat secret a .git/config || echo closed';
    expect(await outputOf(agent(script, ['--hide', 'secret']))).toBe('closed');
    expect(await host('cat secret')).toBe('private');
  });
});

test("the job's /etc/profile can be read unless it sets a secret", async () => {
  const { spawn, enter, bin, dir } = await setUp();
  const shownWith = async (text) => {
    const mount = `mount --bind ${write(join(dir, 'profile'), text)} /etc/profile && exec "$@"`;
    const run = [...bin.slice(enter.length), 'run', ...FLAGS, '--', 'cat', '/etc/profile'];
    return (await spawn([...enter, 'unshare', '--mount', 'sh', '-c', mount, 'sh', ...run])).stdout;
  };
  expect([await shownWith('export A=1'), await shownWith('export NPM_TOKEN=1')]).toEqual(['export A=1', '']);
});

describe('projects', () => {
  async function setUpProject(name) {
    const world = await makeProjectWorld(name, { uid: USER });
    const enter = await makeNetwork();
    const run = (script) => world.spawn([...enter, ...world.bin, 'run', ...FLAGS, '--', 'sh', '-c', script]);
    return { ...world, run };
  }

  test.each(['pnpm', 'uv', 'Cargo', 'Maven'])(
    "%s: its tests pass, no credential shows, and the host's caches cannot be written",
    { timeout: 600_000 },
    async (name) => {
      const { run, onHost, home } = await setUpProject(name);
      const { test: command, caches } = PROJECTS[name];
      const contents = async () =>
        (await onHost(`cd ~; find ${caches.join(' ')} -type f -printf '%p %s %m %T@\\n' | sort`)).stdout;
      const before = await contents();
      expect(await outputOf(run(command))).toMatch(/pass 1|1 passed|BUILD SUCCESS/);
      const vandalise = caches.map((cache) => `chmod -R 700 ${home}/${cache}; rm -rf ${home}/${cache}/*`);
      const settings = `${home}/.npmrc ${home}/.cargo/*.toml ${home}/.m2/settings.xml ${home}/.config/uv/uv.toml`;
      const { stdout } = await run(
        `env; cat ${settings}; grep -rIsh '' ~/.m2/*.xml ~/.cargo/*.toml; ${vandalise.join('; ')}`,
      );
      expect([stdout.includes('OPENAI_BASE_URL'), stdout.includes(CREDENTIAL)]).toEqual([true, false]);
      expect(await contents()).toBe(before);
    },
  );

  test("a configured build folder builds the copy's source, unless git tracks a file there", async () => {
    const script = `printf 'build\\nconfig.status' > .gitignore; mkdir build; touch build/config.status sub/config.status
      printf 'out: %s/a\\n\\tcp $< out' "$PWD" | tee sub/Makefile > build/Makefile; make -sC build; git add .; git commit -qm make`;
    const { agent, host, work } = await setUp({ script });
    const { stdout, stderr } = await agent('echo two > a; make -sC build; cat build/out; git commit -qam two');
    expect([stdout, stderr.includes('Makefile')], stderr).toEqual(['two', false]);
    expect(await host('head -1 build/Makefile; git show --name-only --format=')).toBe(`out: ${work}/a\na`);
  });

  test('offline, uv run does not build an installed project again', async () => {
    const { run, work, onHost } = await setUpProject('uv');
    const backend = `import zipfile
def build_editable(folder, *_rest):
    with zipfile.ZipFile(folder + "/sums-1-py3-none-any.whl", "w") as wheel:
        for name, text in {"METADATA": "Metadata-Version: 2.1\\nName: sums\\nVersion: 1", "WHEEL": "Wheel-Version: 1.0\\nRoot-Is-Purelib: true", "RECORD": ""}.items():
            wheel.writestr("sums-1.dist-info/" + name, text)
    return "sums-1-py3-none-any.whl"`;
    const buildSystem = '[build-system]\nrequires = ["six"]\nbuild-backend = "backend"\nbackend-path = ["."]\n';
    writeAll(work, { 'backend.py': backend, 'pyproject.toml': read(join(work, 'pyproject.toml')) + buildSystem });
    await outputOf(onHost('uv sync --offline'));
    expect(await outputOf(run('uv run pytest'))).toContain('1 passed');
  });

  test("doctor finds a file that the command lacks, and names Landlock's limits", async () => {
    const { cli, home, own } = await setUp();
    write(join(home, 'lib/file'), 'text');
    own();
    const doctor = async (script) => (await cli(['doctor', ...FLAGS, '--', 'sh', '-c', script])).stdout;
    expect(await doctor(`cat ${home}/lib/file`)).toContain(`It passed on a copy with --mount "${home}/lib/file"`);
    expect(await doctor('python3 -c "import multiprocessing as m; m.Lock()"')).toContain('--mount /dev/shm:rw');
    expect(await doctor('ls /tmp/')).toContain('use $TMPDIR');
  });

  test("an editable install imports the copy's source, and the host's venv stays as it was", async () => {
    const { agent, host, work, own } = await setUp();
    writeAll(work, { 'src/sums.py': 'VALUE = "old"\n', '.gitignore': '.venv\n__pycache__\n' });
    own();
    await host(`python3 -m venv --without-pip .venv; echo "$PWD/src" > "$(echo .venv/lib/*/site-packages)/_sums.pth"
      printf '#!%s/.venv/bin/python\\nimport sums; print(sums.VALUE)' "$PWD" > .venv/bin/show; chmod +x .venv/bin/show`);
    expect(await outputOf(agent(`echo 'VALUE = "newer"' > src/sums.py; . .venv/bin/activate; show`))).toBe('newer');
    expect(await host('.venv/bin/show; cat .venv/lib/*/site-packages/_sums.pth')).toBe(`newer\n${work}/src`);
  });
});

describe('what it cannot honour is refused before the command starts', () => {
  test.each([
    [['--tmp-size', '1g'], {}, 'Leave out --tmp-size'],
    [['--mount', '/usr/share:/elsewhere'], {}, 'Leave out :DST'],
    [['--mount', 'sub'], {}, 'copied whole'],
    [['--mount', '..:rw'], {}, 'Mount a narrower folder'],
    [[], { LLM_PROXY_LANDLOCK_ABI: '1' }, 'needs Linux 5.19'],
  ])('%j %j', async (flags, env, cure) => {
    const { agent, work } = await setUp({ env });
    expect(await agent('touch ran', flags)).toMatchObject({ exitCode: 125, stderr: expect.stringContaining(cure) });
    expect(existsSync(join(work, 'ran'))).toBe(false);
  });

  test("a key in another process's command line", async () => {
    const { agent, spawn, dir, own } = await setUp();
    const key = `${KEY}-in-sight`;
    write(join(dir, 'key'), key);
    own();
    await serving(spawn(['sh', '-c', 'echo up; read -r _', key], { stdin: 'pipe' }), 'up', 'stdout');
    expect((await agent('true', ['--key-file', '../key'])).stderr).toMatch(/command line of process \d+ holds the key/);
  });
});

test('auto takes bubblewrap where it works, and a config file beats LLM_PROXY_DEFAULT_SANDBOX', async () => {
  const { cli, dir, own } = await setUp({ env: { LLM_PROXY_DEFAULT_SANDBOX: 'auto' } });
  const config = write(join(dir, 'llm.yaml'), 'sandbox: landlock');
  own();
  const saidBy = async (...flags) => (await cli(['run', '--upstream', 'demo', ...flags, '--', 'true'])).stderr;
  expect(await saidBy()).toContain('The sandbox is bubblewrap.');
  expect(await saidBy('--config', config)).toContain('works in a copy');
});
