import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';

export const ROOT = join(import.meta.dirname, '..');
export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);

/** A built checkout of another release. The parts `proxy` and `tunnel` then measure it too. */
export const BASELINE = process.env.BENCH_BASELINE;

export const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * share)];
export const median = (values) => quantile(values, 0.5);
export const round = (value) => String(Number(value.toPrecision(3)));

export async function timed(work) {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

/** Measures each contender in turn, round after round, so that a noisy moment hits all alike. The first round only warms up. */
export async function inTurns(contenders, measure, rounds = ROUNDS) {
  const results = contenders.map(() => []);
  for (let turn = 0; turn <= rounds; turn++) {
    for (const [index, contender] of contenders.entries()) results[index].push(await measure(contender));
  }
  return results.map((values) => median(values.slice(1)));
}

/** A scratch folder and the servers of one part of the benchmark, all on loopback. */
export class Rig {
  dir = mkdtempSync('/tmp/llm-proxy-bench-');
  work = join(this.dir, 'work');
  env = {
    PATH: process.env.PATH,
    HOME: this.dir,
    LLM_PROXY_STATE_DIR: join(this.dir, 'state'),
    LITELLM_MASTER_KEY: 'sk-bench-0123456789abcdef0123',
  };
  #servers = [];
  #runs = [];

  constructor() {
    mkdirSync(this.work);
  }

  run([file, ...args], { env, ...options } = {}) {
    return execa(file, args, {
      cwd: this.work,
      extendEnv: false,
      stdin: 'ignore',
      env: { ...this.env, ...env },
      ...options,
    });
  }

  bin(name, ...args) {
    return this.binIn(ROOT, name, ...args);
  }

  binIn(root, name, ...args) {
    return [process.execPath, join(root, `dist/llm-proxy-${name}.cjs`), ...args];
  }

  write(name, content) {
    writeFileSync(join(this.dir, name), content);
    return join(this.dir, name);
  }

  /** Starts a server, and resolves with the first thing that it prints. */
  async serve(words, { stream = 'stdout', ...options } = {}) {
    const child = this.run(words, options);
    this.#servers.push([child, child.catch(() => {})]);
    return { pid: child.pid, said: String((await Promise.race([once(child[stream], 'data'), child]))[0]).trim() };
  }

  async startUpstream() {
    this.env.LITELLM_HOST = `127.0.0.1:${(await this.serve([process.execPath, join(ROOT, 'bench/upstream.js')])).said}`;
  }

  startProxy(...flags) {
    return this.startProxyIn(ROOT, ...flags);
  }

  async startProxyIn(root, ...flags) {
    const id = ['--run-id', `bench-${this.#runs.length}`];
    this.#runs.push(id);
    return JSON.parse((await this.run(this.binIn(root, 'manager', 'start', ...id, ...flags))).stdout);
  }

  async startNginx() {
    const [socketPath, config] = [join(this.dir, 'nginx.sock'), join(this.dir, 'nginx.conf')];
    await this.run(
      this.bin(
        'manager',
        'render',
        'nginx',
        '--run-id',
        'nginx',
        '--socket',
        socketPath,
        '--audit-log',
        `${config}.log`,
        '--output',
        config,
      ),
    );
    await this.serve(['nginx', '-e', 'stderr', '-c', config, '-g', 'daemon off; error_log stderr notice;'], {
      stream: 'stderr',
    });
    return { socketPath };
  }

  /** Runs a client with no network, behind the real shim. */
  async behindShim({ socketPath }, words) {
    this.shim ??= this.write('shim.sh', (await this.run(this.bin('manager', 'render', 'shim'))).stdout);
    const sandbox = [
      'bwrap',
      '--unshare-net',
      '--unshare-pid',
      '--die-with-parent',
      '--dev-bind',
      '/',
      '/',
      'sh',
      this.shim,
    ];
    return (await this.run([...sandbox, ...words], { env: { LLM_PROXY_SOCKET: socketPath } })).stdout;
  }

  async close() {
    for (const id of this.#runs) await this.run(this.bin('manager', 'stop', ...id));
    for (const [child, ended] of this.#servers) await (child.kill(), ended);
    rmSync(this.dir, { recursive: true });
  }
}
