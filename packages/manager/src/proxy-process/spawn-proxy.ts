import type { Readable, Writable } from 'node:stream';
import { debug, installedFile, spawnExactly } from '@llm-proxy/base';

const MAX_COMPLAINT_LENGTH = 10_000;

/** A host that is booting, and knows nothing until it is greeted. */
export interface ProxyProcess {
  input: Writable;
  output: Readable;
  /** Resolves when it is gone, with what it said of the cause. */
  ended: Promise<string>;
  /** Lets it outlive us. */
  detach: () => void;
}

export function spawnProxy(env: NodeJS.ProcessEnv): ProxyProcess {
  const child = spawnExactly(process.execPath, [installedFile('dist/proxy.cjs')], ['pipe', 'pipe', 'pipe'], {
    env,
    cwd: '/',
    detached: true,
  });
  const [input, output, errors] = child.stdio as unknown as [Writable, Readable, Readable];
  let complaint = '';
  errors.on('data', (chunk: Buffer) => {
    complaint = (complaint + chunk.toString()).slice(0, MAX_COMPLAINT_LENGTH);
    // Only its debug lines are passed on. What Node itself prints there could quote anything.
    for (const [, line] of chunk.toString().matchAll(/^[\w-]+: debug (.*)/gm)) debug(`proxy at ${line}`);
  });
  const ended = new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(error.message));
    child.on('close', (_code, signal) =>
      resolve(/^.*Error.*$/m.exec(complaint)?.[0] ?? (complaint.trim() || (signal ?? 'no message'))),
    );
  });
  const detach = (): void => {
    for (const stream of [input, output, errors]) stream.destroy();
    child.unref();
  };
  return { input, output, ended, detach };
}
