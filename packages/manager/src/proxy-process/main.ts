// The proxy's process: the only one that holds the key while a run lasts.
import { debug, debugStack, describeError, errorCode, protectMemory, startDebugging } from '@llm-proxy/base';
import { receive, send, type StartRequest, type StartReply } from './messages.ts';
import { openRun, type StopCause } from './open-run.ts';

const DRAIN_MS = 10_000;
/** Shorter, because once the runner has died nobody waits for the replies. */
const ORPHAN_DRAIN_MS = 1000;

async function main(): Promise<void> {
  process.umask(0o077);
  // The parent may end first, and a broken pipe must not crash the proxy.
  for (const stream of [process.stdin, process.stdout]) stream.on('error', () => {});
  protectMemory();

  let stop: (cause: StopCause) => void = () => {};
  const stopped = new Promise<StopCause>((resolve) => (stop = resolve));
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP'])
    process.on(signal, () => stop({ reason: 'stopped', graceMs: DRAIN_MS }));
  // The first uncaught error is logged, even if it is thrown while the run is stopping.
  const uncaught: unknown[] = [];
  process.on('uncaughtException', (error) => {
    debugStack('uncaught', error);
    uncaught.push(error);
    stop({ reason: 'internal_error', graceMs: 0 });
  });

  const request = await receive<StartRequest>(process.stdin);
  if (!request) process.exit(1);
  if (request.debug) startDebugging();
  if (request.endsWithParent)
    process.stdin.on('close', () => stop({ reason: 'runner_gone', graceMs: ORPHAN_DRAIN_MS }));
  let ttlTimer: NodeJS.Timeout | undefined;
  const setTtl = (ms: number): void => {
    clearTimeout(ttlTimer);
    ttlTimer = setTimeout(() => stop({ reason: 'ttl', graceMs: DRAIN_MS }), ms);
  };
  setTtl(request.config.ttlMs);

  const run = await openRun(request.config, setTtl);
  send(process.stdout, { state: run.state } satisfies StartReply);
  treatCallsAsShortLived();
  const cause = await stopped;
  debug(`stopping: ${cause.reason}`);
  await run.close(cause, uncaught);
  process.exit(uncaught.length > 0 ? 1 : 0);
}

/**
 * Seen in Node 20: with many calls in flight, V8 guesses that their objects last, and makes them in its old space. Each
 * garbage collection then takes five times as long. This turns that guess off. It comes late, as `node:v8` is slow to load.
 */
function treatCallsAsShortLived(): void {
  process.getBuiltinModule('node:v8').setFlagsFromString('--no-allocation-site-pretenuring');
}

main().catch((error: unknown) => {
  debugStack('failure', error);
  send(process.stdout, { code: errorCode(error) ?? 'host_failed', message: describeError(error) } satisfies StartReply);
  process.stdout.end(() => process.exit(1));
});
