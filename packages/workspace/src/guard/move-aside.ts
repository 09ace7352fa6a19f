import { renameSync } from 'node:fs';
import { dirname } from 'node:path';
import { uniqueSuffix } from '@llm-proxy/base';
import { onDisk, type RawPath } from '../files/raw-path.ts';
import { makeOurs } from '../files/tree.ts';

/** Renames something so that git will not find it, and nothing is lost. Returns its new path. */
export function moveAside(path: RawPath): RawPath {
  const aside = `${path}.disarmed-${uniqueSuffix()}`;
  makeOurs(dirname(path));
  renameSync(onDisk(path), onDisk(aside));
  return aside;
}
