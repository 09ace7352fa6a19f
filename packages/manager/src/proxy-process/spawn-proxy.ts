import type { Readable, Writable } from 'node:stream';
import { debug, installedFile, spawnExactly } from '@llm-proxy/base';

const MAX_STDERR_LENGTH = 10_000;
const DEBUG_LINE = /^[\w-]+: debug (.*)/gm;

/** A proxy's process. It has no settings and no key until it is sent a `StartRequest`. */
export interface ProxyProcess {
  input: Writable;
  output: Readable;
  /** Resolves when the process has ended, with the cause as a phrase. */
  ended: Promise<string>;
  /** Lets the proxy outlive this process. */
  detach: () => void;
}

export function spawnProxy(env: NodeJS.ProcessEnv): ProxyProcess {
  const child = spawnExactly(process.execPath, [installedFile('dist/proxy.cjs')], ['pipe', 'pipe', 'pipe'], {
    env,
    cwd: '/',
    detached: true,
  });
  const [input, output, errors] = child.stdio as unknown as [Writable, Readable, Readable];
  let stderr = '';
  errors.on('data', (chunk: Buffer) => {
    stderr = (stderr + chunk.toString()).slice(0, MAX_STDERR_LENGTH);
    // Only the proxy's debug lines are passed on. What Node itself prints could quote a secret.
    for (const [, line] of chunk.toString().matchAll(DEBUG_LINE)) debug(`proxy at ${line}`);
  });
  const ended = new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(error.message));
    child.on('close', (_code, signal) => resolve(causeOfExit(stderr, signal)));
  });
  const detach = (): void => {
    for (const stream of [input, output, errors]) stream.destroy();
    child.unref();
  };
  return { input, output, ended, detach };
}

function causeOfExit(stderr: string, signal: string | null): string {
  const errorLine = /^.*Error.*$/m.exec(stderr)?.[0];
  return errorLine || stderr.trim() || signal || 'no message';
}
