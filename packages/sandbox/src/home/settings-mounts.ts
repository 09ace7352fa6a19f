// Puts settings of ours where an agent reads them, without writing into any folder of the user's.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Elsewhere } from '../agents/agent.ts';
import { SUPPORT_FOLDER } from '../plan/places.ts';
import type { Mount } from '../plan/sandbox.ts';

export interface Additions {
  mounts: Mount[];
  env: Record<string, string>;
  warnings: string[];
}

export const supportPathOf = (homePath: string): string => join(SUPPORT_FOLDER, 'settings', homePath);

export function mountOfText(text: string, target: string, scratchFolder: string): Mount {
  const source = join(mkdtempSync(join(scratchFolder, 'settings-')), basename(target));
  writeFileSync(source, text);
  return { source, target, writable: true, role: 'support' };
}

export function placeElsewhere(
  elsewhere: Elsewhere,
  homePath: string,
  text: string,
  scratchFolder: string,
  additions: Additions,
): void {
  const target = 'path' in elsewhere ? elsewhere.path : supportPathOf(homePath);
  additions.mounts.push(mountOfText(text, target, scratchFolder));
  if ('variable' in elsewhere) additions.env[elsewhere.variable] = target;
}
