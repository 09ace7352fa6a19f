import { once } from 'node:events';
import { appendFileSync, rmSync } from 'node:fs';
import { execa } from 'execa';
import { onTestFinished } from 'vitest';

/**
 * Mounts a disk of 256 KiB on `folder`, in a mount namespace of its own. `enter` are the words that run a command
 * there, and `outside` is the path by which the test reaches the disk.
 */
export async function smallDisk(folder) {
  const script = 'mount -t tmpfs -o size=256k tmpfs "$0" && echo mounted && exec sleep infinity';
  const holder = execa('unshare', ['--mount', 'sh', '-c', script, folder], { reject: false });
  onTestFinished(() => void holder.kill());
  await once(holder.stdout, 'data');
  const outside = `/proc/${holder.pid}/root${folder}`;
  const fill = () => {
    try {
      appendFileSync(`${outside}/filler`, Buffer.alloc(2 ** 20));
    } catch (error) {
      if (error.code !== 'ENOSPC') throw error;
    }
  };
  return {
    enter: ['nsenter', `--mount=/proc/${holder.pid}/ns/mnt`, 'sh', '-c', 'cd "$0" && exec "$@"', `${folder}/../work`],
    outside,
    fill,
    free: () => rmSync(`${outside}/filler`),
  };
}
