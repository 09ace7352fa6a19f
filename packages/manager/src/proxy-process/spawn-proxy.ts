import type { Readable, Writable } from 'node:stream';
import { installedFile, spawnExactly } from '@llm-proxy/base';

/** A host that is booting, and knows nothing until it is greeted. */
export interface HostProcess {
  input: Writable;
  output: Readable;
  /** Resolves when it is gone, with what it said of the cause. */
  ended: Promise<string>;
  /** Lets it outlive us. */
  detach: () => void;
}

export function spawnHost(env: NodeJS.ProcessEnv): HostProcess {
  const child = spawnExactly(process.execPath, [installedFile('dist/proxy.cjs')], ['pipe', 'pipe', 'pipe'], {
    env,
    cwd: '/',
    detached: true,
  });
  const [input, output, errors] = child.stdio as unknown as [Writable, Readable, Readable];
  let complaint = '';
  errors.on('data', (chunk: Buffer) => (complaint += chunk.toString()));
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
