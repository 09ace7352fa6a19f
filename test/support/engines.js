// Container engines of the tests' own, on private sockets and storage, and images made from this machine's files.
import { chmodSync, cpSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { execa, execaSync } from 'execa';
import { vi } from 'vitest';
import { write } from './scratch.js';
import { asUser, printed, SYSTEM_PATH, USER } from './world.js';

const removeTree = (dir) => execa('rm', ['-rf', '--one-file-system', dir]);

/** The words that run a command in the mount namespace of this process, and in the same working folder. */
const inMountsOf = ({ pid }) => ['sh', '-c', `exec nsenter --mount=/proc/${pid}/ns/mnt env -C "$PWD" "$@"`, 'sh'];

/** `enter` are the words that go before the engine's client. */
function makeEngine(name, envFor, enter = []) {
  const dir = mkdtempSync('/tmp/llm-proxy-test-');
  chmodSync(dir, 0o755);
  const env = envFor(dir);
  const [program, ...words] = [...enter, name];
  const ask = async (...args) => (await execa(program, [...words, ...args], { env })).stdout;
  const importImage = async (tag, build) => {
    const root = join(dir, `image-${tag}`);
    for (const folder of ['bin', 'etc', 'tmp', 'usr/bin']) mkdirSync(join(root, folder), { recursive: true });
    chmodSync(join(root, 'tmp'), 0o1777);
    build(root);
    await execa('tar', ['-C', root, '-cf', `${root}.tar`, '.']);
    await ask('import', `${root}.tar`, `localhost/${tag}`);
  };
  return {
    name,
    dir,
    env,
    ask,
    importImage,
    containers: async () => (await ask('ps', '--all', '--format', '{{.Names}}')).split('\n').filter(Boolean),
  };
}

const podmanSettings = (dir) => ({
  CONTAINERS_STORAGE_CONF: write(
    `${dir}/storage.conf`,
    `[storage]\ndriver="vfs"\ngraphroot="${dir}/data"\nrunroot="${dir}/run"\n`,
  ),
  CONTAINERS_CONF: write(
    `${dir}/containers.conf`,
    `[containers]\ndefault_ulimits=["nofile=1024:1024","nproc=1024:1024"]
        [engine]\nruntime="runc"\ncgroup_manager="cgroupfs"\nevents_logger="none"\ntmp_dir="${dir}/tmp"\n`,
  ),
});

export const ENGINES = {
  async docker() {
    const engine = makeEngine('docker', (dir) => ({
      DOCKER_HOST: `unix://${dir}/docker.sock`,
      DOCKER_CONFIG: `${dir}/client`,
    }));
    const { dir } = engine;
    const paths = [
      '-H',
      engine.env.DOCKER_HOST,
      '--data-root',
      `${dir}/data`,
      '--exec-root',
      `${dir}/exec`,
      '--pidfile',
      `${dir}/pid`,
    ];
    const flags = [
      '--bridge=none',
      '--iptables=false',
      '--ip-forward=false',
      '--storage-driver=vfs',
      '--config-file',
      write(`${dir}/daemon.json`, '{}'),
    ];
    write(
      `${dir}/client/config.json`,
      JSON.stringify({ proxies: { default: { httpProxy: 'http://me:proxy-password@127.0.0.1:1' } } }),
    );
    const daemon = execa('unshare', ['--net', '--mount', 'dockerd', ...paths, ...flags]);
    const ended = daemon.catch(() => {});
    await Promise.race([daemon, vi.waitFor(() => engine.ask('version'), { timeout: 90_000, interval: 200 })]);
    await execa('chown', [String(USER), `${dir}/docker.sock`]);
    // Root's containers get id-mapped mounts, which must be made where the daemon sees them.
    const enter = inMountsOf(daemon);
    return { ...engine, enter, stop: () => (daemon.kill(), ended.then(() => removeTree(dir))) };
  },

  async podman() {
    // Podman has no daemon: its client makes the mounts. This process holds a mount namespace for them.
    const holder = execa('unshare', ['--mount', 'sh', '-c', 'echo ready; exec cat'], { reject: false });
    await printed(holder, 'ready');
    const enter = inMountsOf(holder);
    const engine = makeEngine('podman', podmanSettings, enter);
    const stop = async () => {
      for (const what of [['pod'], []]) await engine.ask(...what, 'rm', '--all', '--force', '--time', '0');
      holder.stdin.end();
      await holder;
      await removeTree(engine.dir);
    };
    return { ...engine, enter, stop };
  },

  /** USER's own Podman, in a mount namespace where USER has an account and a range of subordinate ids. */
  async rootlessPodman() {
    const etc = mkdtempSync('/tmp/llm-proxy-test-');
    const lines = {
      passwd: `user:x:${USER}:${USER}::${etc}:/bin/sh`,
      group: `user:x:${USER}:`,
      subuid: 'user:3000000:65536',
      subgid: 'user:3000000:65536',
    };
    const binds = Object.entries(lines).map(([name, line]) => {
      const extended = write(join(etc, name), `${readFileSync(`/etc/${name}`, 'utf8')}${line}\n`);
      return `mount --bind ${extended} /etc/${name}`;
    });
    const script = `${binds.join(' && ')} && mount --make-rshared / && echo ready && exec cat`;
    const holder = execa('unshare', ['--mount', 'sh', '-c', script], { reject: false });
    await printed(holder, 'ready');
    const enter = inMountsOf(holder);
    const envFor = (dir) => ({
      ...podmanSettings(dir),
      XDG_RUNTIME_DIR: dir,
      XDG_CONFIG_HOME: dir,
      XDG_DATA_HOME: dir,
    });
    const engine = makeEngine('podman', envFor, [...enter, ...asUser(USER), 'env', '-C', '/', `HOME=${etc}`]);
    await execa('chown', ['-R', `${USER}:${USER}`, engine.dir, etc]);
    const stop = async () => {
      await engine.ask('rm', '--all', '--force', '--time', '0');
      // This ends the process in which Podman keeps its user namespace.
      await engine.ask('system', 'migrate');
      holder.stdin.end();
      await holder;
      for (const dir of [engine.dir, etc]) await removeTree(dir);
    };
    return { ...engine, enter, stop };
  },
};

function addBusybox(root) {
  cpSync('/bin/busybox', join(root, 'bin/busybox'));
  for (const applet of execaSync('/bin/busybox', ['--list']).stdout.split('\n'))
    if (applet !== 'busybox') symlinkSync('busybox', join(root, 'bin', applet));
}

export function gitImage(root) {
  IMAGES.glibc(root, ['git', 'git-lfs']);
  cpSync('/usr/lib/git-core', join(root, 'usr/lib/git-core'), { recursive: true, verbatimSymlinks: true });
  cpSync('/usr/share/git-core/templates', join(root, 'usr/share/git-core/templates'), { recursive: true });
}

/** Neither has socat. */
export const IMAGES = {
  glibc(root, more = []) {
    addBusybox(root);
    const programs = ['curl', 'bash', ...more].map(
      (name) => execaSync('which', [name], { env: { PATH: SYSTEM_PATH } }).stdout,
    );
    const libraries = execaSync('ldd', programs).stdout.match(/\/\S+(?= \(0x)/g);
    const libc = dirname(libraries.find((path) => basename(path) === 'libc.so.6'));
    const forClaude = ['librt.so.1', 'libpthread.so.0', 'libdl.so.2', 'libm.so.6'].map((name) => join(libc, name));
    for (const path of new Set([...libraries, ...forClaude])) cpSync(realpathSync(path), join(root, path));
    for (const path of programs) cpSync(path, join(root, 'usr/bin', basename(path)));
  },

  musl(root) {
    addBusybox(root);
    // Somebody else's, as in an image that has a user of that name.
    mkdirSync(join(root, 'home/agent'), { recursive: true });
    const source = write(
      join(root, 'tmp/hello.c'),
      '#include <stdio.h>\nint main(void) { return puts("from musl") < 0; }',
    );
    execaSync('musl-gcc', [source, '-o', join(root, 'bin/hello')]);
    const loader = `/lib/ld-musl-${execaSync('uname', ['-m']).stdout}.so.1`;
    cpSync(realpathSync(loader), join(root, loader));
  },
};
