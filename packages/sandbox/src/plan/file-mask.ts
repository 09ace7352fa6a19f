import { chmodSync, mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Makes the file on the host that a mask shows. A container's user may not be ours, so anyone may read it. */
export function makeFileMask(text: string, scratchFolder: string): string {
  const folder = mkdtempSync(join(scratchFolder, 'stand-in-'));
  const mask = join(folder, 'file');
  writeFileSync(mask, text);
  chmodSync(mask, 0o444);
  return mask;
}
