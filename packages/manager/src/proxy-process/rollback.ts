import { existsSync, mkdirSync, rmdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { errorCode } from '@llm-proxy/base';

/** One step for each thing that a start has made, oldest first. If the start fails, they are run newest first. */
export type Rollback = (() => void)[];

/** Like `mkdir -p`, but a rollback removes each folder that this call made. */
export function makeFolders(path: string, rollback: Rollback): void {
  if (existsSync(path)) return;
  makeFolders(dirname(path), rollback);
  try {
    mkdirSync(path, 0o700);
    rollback.push(() => rmdirSync(path));
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  }
}
