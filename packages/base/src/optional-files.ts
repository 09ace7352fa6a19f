// Reads files that may be missing or unreadable, and never throws. What we cannot read, the sandbox cannot read either.
import { readdirSync, readFileSync, statSync, type Dirent, type Stats } from 'node:fs';
import { decodeText } from './text.ts';

const MAX_BYTES = 1024 * 1024;

export function entriesOf(folder: string): Dirent[] {
  try {
    return statOf(folder)?.isDirectory() ? readdirSync(folder, { withFileTypes: true }) : [];
  } catch {
    return [];
  }
}

export const childrenOf = (folder: string): string[] => entriesOf(folder).map(({ name }) => `${folder}/${name}`);

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Only a regular file of up to 1 MiB, so that a FIFO or a device left by an agent cannot block us. */
export function readSmallFile(path: string): string | undefined {
  const stats = statOf(path);
  try {
    return stats?.isFile() && stats.size <= MAX_BYTES ? decodeText(readFileSync(path)) : undefined;
  } catch {
    return undefined;
  }
}
