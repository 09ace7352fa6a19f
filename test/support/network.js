import { execa } from 'execa';
import { onTestFinished } from 'vitest';
import { printed } from './world.js';

/** A network namespace with only loopback, which goes with the test. Returns the words that run a command in it. */
export async function makeNetwork() {
  const holder = execa('unshare', ['--net', 'sh', '-c', 'ip link set lo up && echo up && exec sleep 1000'], {
    reject: false,
  });
  onTestFinished(() => holder.kill());
  await printed(holder, 'up');
  return ['nsenter', `--net=/proc/${holder.pid}/ns/net`];
}

/** Keeps a server for the length of the test, and resolves when it has printed `ready`. */
export async function serving(child, ready, stream = 'stderr') {
  onTestFinished(async () => {
    child.kill();
    await child;
  });
  return { child, said: await printed(child, ready, stream) };
}
