import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { debug, requireProgram, type Environment } from '@llm-proxy/base';
import { chooseSandbox } from '@llm-proxy/sandbox';
import { LlmProxyManager } from '../manager.ts';
import type { SandboxOptions } from '../options/library-types.ts';
import { runCheck, type CheckResult } from './check-result.ts';

/** Asks the proxy for its health through the shim, with socat: the only client that an image is sure to have. */
const SOCAT_PROBE = `printf 'GET /health HTTP/1.0\\r\\n\\r\\n' | "\${LLM_PROXY_SOCAT:-socat}" -t 5 -,ignoreeof TCP:127.0.0.1:8080`;
/** Landlock needs no socat, so there our own Node asks. */
const NODE_PROBE = `require('http').get('http://127.0.0.1:8080/health', (reply) => reply.pipe(process.stdout))`;

/** Clears the user's settings, so that the trial uses no real run's id, socket, log or key. */
const UNSET = {
  RUN_ID: '',
  ATTEMPT: '',
  SOCKET_PATH: '',
  ACCESS_LOG_PATH: '',
  LITELLM_MASTER_KEY: '',
  LLM_PROXY_CONFIG: '/dev/null',
};

export async function checkSandbox(options: Partial<SandboxOptions>, env: Environment): Promise<CheckResult[]> {
  const sandbox = options.sandbox === 'auto' ? chooseSandbox(env, [process.cwd()]).kind : options.sandbox;
  const tryIt = (): Promise<CheckResult> => runCheck('sandbox', () => trySandbox({ ...options, sandbox }, env));
  if (sandbox === 'landlock') return [await tryIt()];

  const socat = await runCheck('socat', () => requireProgram('socat', 'socat', env));
  // A container's image may have its own socat.
  if (socat.status !== 'ok' && options.image) socat.status = 'warn';
  if (socat.status === 'fail')
    return [socat, { check: 'sandbox', status: 'warn', message: 'Not tried, since it needs socat.' }];
  return [socat, await tryIt()];
}

async function trySandbox({ sandbox = 'bwrap', image }: Partial<SandboxOptions>, env: Environment): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), 'llm-proxy-doctor-'));
  try {
    const workdir = join(folder, 'work');
    mkdirSync(workdir);
    debug('what follows is a trial run, with options of its own');
    const manager = new LlmProxyManager({
      stateDir: join(folder, 'state'),
      env: { ...env, ...UNSET },
      onWarning: debug,
    });
    const result = await manager.run({
      upstream: 'demo',
      sandbox,
      image,
      workdir,
      noAgentSettings: true,
      command: sandbox === 'landlock' ? [process.execPath, '-e', NODE_PROBE] : ['sh', '-c', SOCAT_PROBE],
      stdio: 'capture',
      timeout: '10m',
    });
    if (result.stdout.includes('"ok"')) return `A command in ${sandbox} reached the proxy.`;
    const why = result.stderr.trim() || `exit code ${result.exitCode}`;
    const cure = sandbox === 'landlock' ? 'See docs/reference/landlock.md.' : 'Reinstall socat.';
    throw new Error(`A command in ${sandbox} could not reach the proxy (${why}). ${cure}`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
