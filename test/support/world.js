import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { execa, execaSync } from 'execa';
import { afterAll, onTestFinished } from 'vitest';
import { startProvider } from './provider.js';
import { KEY, read, recordsIn, scratch, write } from './scratch.js';

export const ROOT = join(import.meta.dirname, '../..');
export const CLIENTS = join(ROOT, 'test/node_modules');
export const LTS_NODE = join(ROOT, '.cache/node-lts/node_modules/node/bin/node');
export const SYSTEM_PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';

/** Uids that no account has. */
export const USER = 43210;
export const OTHER_USER = 43211;
export const asUser = (uid) => ['setpriv', `--reuid=${uid}`, `--regid=${uid}`, '--clear-groups'];

/** The words that run a command where those uids have accounts, which Firejail wants. The machine's files are not changed. */
export function withAccounts(dir) {
  const etc = scratch();
  const extended = (name, line) =>
    write(join(etc, name), readFileSync(`/etc/${name}`, 'utf8') + [USER, OTHER_USER].map(line).join(''));
  const passwd = extended('passwd', (uid) => `user${uid}:x:${uid}:${uid}::${dir}/home:/bin/sh\n`);
  const group = extended('group', (uid) => `user${uid}:x:${uid}:\n`);
  return [
    'unshare',
    '--mount',
    'sh',
    '-c',
    `mount --bind ${passwd} /etc/passwd && mount --bind ${group} /etc/group && exec "$@"`,
    'sh',
  ];
}

/** A copy of the product and of Node that any user can run, wherever the checkout is. */
export function copyProduct(dir) {
  for (const part of ['package.json', 'dist', 'templates'])
    cpSync(join(ROOT, part), join(dir, part), { recursive: true });
  const koffiAndItsBinary = dirname(realpathSync(join(ROOT, 'node_modules/koffi')));
  cpSync(koffiAndItsBinary, join(dir, 'node_modules'), { recursive: true, dereference: true });
  if (process.execPath.startsWith('/usr/')) return { root: dir, node: process.execPath };
  cpSync(process.execPath, join(dir, 'bin/node'));
  return { root: dir, node: join(dir, 'bin/node') };
}

let sharedProduct;
// The benchmark imports this file too, and has no suite.
if (process.env.VITEST) afterAll(() => sharedProduct && rmSync(sharedProduct.root, { recursive: true }));

/** One read-only copy for all the tests of a file. */
function shareProduct() {
  if (sharedProduct) return sharedProduct;
  sharedProduct = copyProduct(mkdtempSync('/srv/llm-proxy-test-'));
  execaSync('chmod', ['-R', 'a+rX', sharedProduct.root]);
  return sharedProduct;
}

/** A repository of the checkout's source as it stands, so that building it does not rebuild dist/ under the other tests. */
export async function copySource(dir) {
  const { stdout } = await execa({
    cwd: ROOT,
  })`git -c safe.directory=* ls-files -z --cached --others --exclude-standard`;
  for (const file of stdout.split('\0').filter((name) => name && existsSync(join(ROOT, name))))
    cpSync(join(ROOT, file), join(dir, file));
  const git = (...args) =>
    execa('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], { cwd: dir });
  await git('init', '-q');
  await git('add', '.');
  await git('commit', '-qm', 'Source');
}

/** Whether each run in a state folder has recorded its stop. Asking `list` would cost every test one more process. */
function allRunsHaveStopped(state) {
  const inside = (folder) => (existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : []);
  const attempts = inside(join(state, 'runs')).flatMap(inside);
  return attempts.every((folder) => read(join(folder, 'state.json'))?.includes('"stoppedAt"'));
}

/**
 * A home, a working folder, a state folder and a provider, with the built command line to drive them.
 * A `lifelike` one has its project in the home, and lies outside /tmp, where a sandbox could write around its mounts.
 * With `ownProduct`, a user's copy of the product lies in the world, and may be changed.
 */
export async function makeWorld({
  uid,
  env: extraEnv,
  accounts,
  lifelike,
  ownProduct,
  enter = [],
  runtime = process.execPath,
} = {}) {
  const dir = scratch(lifelike ? '/srv' : '/tmp');
  const [home, work, state] = ['home', lifelike ? 'home/project' : 'work', 'state'].map((name) => join(dir, name));
  for (const folder of [home, work]) mkdirSync(folder);
  const usersProduct = () => (ownProduct ? copyProduct(join(dir, 'product')) : shareProduct());
  const { root, node } = uid ? usersProduct() : { root: ROOT, node: runtime };
  const own = () => uid && execaSync('chown', ['-hR', `${uid}:${uid}`, dir]);
  own();
  chmodSync(dir, 0o755);

  const provider = await startProvider();
  const env = {
    PATH: `${CLIENTS}/.bin:${dirname(node)}:${SYSTEM_PATH}`,
    HOME: home,
    LLM_PROXY_STATE_DIR: state,
    LITELLM_MASTER_KEY: KEY,
    LITELLM_HOST: provider.url,
    ...extraEnv,
  };
  const prefix = accounts ? withAccounts(dir) : enter;
  const binOf = (name) => [...prefix, ...(uid ? asUser(uid) : []), node, join(root, `dist/${name}.cjs`)];
  const spawn = ([file, ...args], options = {}) =>
    execa(file, args, {
      cwd: work,
      reject: false,
      extendEnv: false,
      ...(!('input' in options) && { stdin: 'ignore' }),
      ...options,
      env: { ...env, ...options.env },
    });
  const bin = binOf('llm-proxy-manager');
  const cli = (args, options) => spawn([...bin, ...args], options);
  const log = (runId = 'r1', attempt = 0) => join(state, 'runs', runId, String(attempt), 'audit.jsonl');

  onTestFinished(async () => {
    await provider.close();
    if (env.LLM_PROXY_STATE_DIR === state && allRunsHaveStopped(state)) return;
    for (const run of JSON.parse((await cli(['list', '--json'])).stdout || '[]')) {
      if (run.status !== 'stopped') await cli(['stop', '--run-id', run.runId, '--attempt', String(run.attempt)]);
    }
  });

  return {
    ...{ dir, home, work, state, env, provider, node, bin, binOf, spawn, cli, log, own },
    /** Runs a shell script on the host, as the world's user. */
    onHost: (script, options) => spawn([...bin.slice(0, -2), 'sh', '-ec', script], options),
    records: (type, runId) => recordsIn(log(runId), type),
    /** Runs a shell script as run r1. */
    sh: (script, flags = [], options) => cli(['run', '--run-id', 'r1', ...flags, '--', 'sh', '-c', script], options),
    start: async (flags = [], options) => {
      const result = await cli(['start', '--run-id', 'r1', ...flags], options);
      if (result.failed) throw new Error(result.stderr);
      return JSON.parse(result.stdout);
    },
    stop: async (runId = 'r1') => JSON.parse((await cli(['stop', '--run-id', runId, '--json'])).stdout),
  };
}

export const shellLine = (words) => words.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ');

/** Resolves once a process has printed `text`. */
export function printed(child, text, stream = 'stdout') {
  return new Promise((resolve, reject) => {
    let seen = '';
    child[stream].on('data', (chunk) => (seen += chunk).includes(text) && resolve(seen));
    child.then(({ stderr }) => reject(new Error(`It ended without printing ${text}: ${stderr}`)));
  });
}

export function processes() {
  return readdirSync('/proc').flatMap((pid) => {
    try {
      const [, state, parent] = /\) (\w) (\d+)/.exec(readFileSync(`/proc/${pid}/stat`, 'utf8'));
      if (!/^\d+$/.test(pid) || state === 'Z') return [];
      return [{ pid: Number(pid), parent: Number(parent), command: readFileSync(`/proc/${pid}/cmdline`, 'utf8') }];
    } catch {
      return [];
    }
  });
}

export function familyOf(pid) {
  const all = processes();
  const family = all.filter((member) => member.pid === pid);
  for (const member of family) family.push(...all.filter(({ parent }) => parent === member.pid));
  return family;
}

export const stillAlive = (family) => processes().filter(({ pid }) => family.some((member) => member.pid === pid));

/** A shell command that makes one chat call through the bridge. */
export const CURL_CHAT = `curl -sS "$OPENAI_BASE_URL/chat/completions" -d '{"model":"gpt-test","messages":[{"role":"user","content":"hello"}]}'`;
