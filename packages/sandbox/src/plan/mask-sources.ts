// Makes the files and folders on the host that masks show. A container's user may not be ours, so anyone may read them.
import { chmodSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { statOf } from '@llm-proxy/base';
import type { MaskedFolder } from './many-records.ts';

/** Makes a folder that holds only an empty mount point for each entry that is mounted back. */
export function makeFolderMask({ keptEntries }: MaskedFolder, scratchFolder: string): string {
  const mask = mkdtempSync(join(scratchFolder, 'cover-'));
  for (const entry of keptEntries) {
    const mountPoint = join(mask, basename(entry));
    if (statOf(entry)?.isDirectory()) mkdirSync(mountPoint);
    else writeFileSync(mountPoint, '');
  }
  chmodSync(mask, 0o755);
  return mask;
}

export function makeFileMask(text: string, scratchFolder: string): string {
  const folder = mkdtempSync(join(scratchFolder, 'stand-in-'));
  const mask = join(folder, 'file');
  writeFileSync(mask, text);
  chmodSync(mask, 0o444);
  return mask;
}
