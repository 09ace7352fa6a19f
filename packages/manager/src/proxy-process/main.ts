// The host process: the only one that holds the key while a run lasts.
import { describeError, errorCode, protectMemory } from '@llm-proxy/base';
import { receive, send, type Greeting, type Readiness } from './messages.ts';
import { openRun } from './open-run.ts';

const DRAIN_MS = 10_000;
/** With its runner gone, nobody waits for the replies. */
const ORPHAN_DRAIN_MS = 1000;

async function main(): Promise<void> {
  process.umask(0o077);
  for (const stream of [process.stdin, process.stdout]) stream.on('error', () => {});
  protectMemory();

  let stop: (reason: string, graceMs?: number) => void = () => {};
  const stopped = new Promise<[string, number]>(
    (resolve) => (stop = (reason, graceMs = DRAIN_MS) => resolve([reason, graceMs])),
  );
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => stop('stopped'));
  process.on('uncaughtException', () => stop('internal_error', 0));

  const greeting = await receive<Greeting>(process.stdin);
  if (!greeting) process.exit(1);
  if (greeting.endsWithParent) process.stdin.on('close', () => stop('runner_gone', ORPHAN_DRAIN_MS));
  setTimeout(() => stop('ttl'), greeting.config.ttlMs);

  const run = await openRun(greeting.config);
  send(process.stdout, { state: run.state } satisfies Readiness);
  await run.close(...(await stopped));
  process.exit(0);
}

main().catch((error: unknown) => {
  send(process.stdout, { code: errorCode(error) ?? 'host_failed', message: describeError(error) } satisfies Readiness);
  process.stdout.end(() => process.exit(1));
});
