// Keeps the agent from changing the host's control files: each is covered by a copy, or made read-only.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isWithin, realPath, statOf } from '@llm-proxy/base';
import { chownTree, type Owner } from '../files/write.ts';
import { agentsCopy, copyControl, savedCopy, wasReplaced, type ControlFile } from '../guard/control-files.ts';
import type { Mount } from '../request.ts';
import type { OtherCommand } from '../store/manifest.ts';

const holdsHistory = (path: string): boolean => path.endsWith('/.git') || statOf(join(path, 'HEAD')) !== undefined;

/**
 * Saves a copy of each control file in `folder`, and returns their records. Where another command's agent may have
 * replaced a file already, the user's version is taken from that command's record and copy.
 */
export function saveControls(
  controls: ControlFile[],
  others: OtherCommand[],
  folder: string,
  isSecret: (path: string) => boolean,
): ControlFile[] {
  return controls.map((control, n) => {
    for (const other of others) {
      const index = other.manifest.controls.findIndex((each) => each.path === control.path && wasReplaced(each));
      const earlier = other.manifest.controls[index];
      if (!earlier) continue;
      const earlierCopy = savedCopy(other.folder, index);
      if (existsSync(earlierCopy)) copyControl(earlierCopy, savedCopy(folder, n));
      return earlier;
    }
    const { real, digest } = control;
    const isLeftOut = (path: string): boolean =>
      path !== real && (isSecret(path) || (holdsHistory(real) && isWithin(path, `${real}/objects`)));
    if (digest !== undefined) copyControl(real, savedCopy(folder, n), isLeftOut);
    return control;
  });
}

export interface CoverOptions {
  folder: string;
  owner: Owner;
  /** Whether the sandbox would otherwise write the host's file. */
  isExposed: (path: string) => boolean;
  /** Whether the sandbox can be given a copy of the file. If not, the file is made read-only. */
  canCopy: (path: string) => boolean;
}

export function coverControls(controls: ControlFile[], options: CoverOptions): { copies: Mount[]; readOnly: string[] } {
  const { folder, owner, isExposed, canCopy } = options;
  const copies: Mount[] = [];
  const readOnly: string[] = [];
  for (const [n, { real }] of controls.entries()) {
    if (!existsSync(savedCopy(folder, n)) || realPath(real) !== real || !isExposed(real)) continue;
    if (!canCopy(real) || holdsHistory(real)) {
      readOnly.push(real);
      continue;
    }
    // The agent can write this copy, so that `git checkout` and husky's install still work in the sandbox.
    copyControl(savedCopy(folder, n), agentsCopy(folder, n));
    chownTree(agentsCopy(folder, n), owner);
    copies.push({ source: agentsCopy(folder, n), target: real, writable: true });
  }
  return { copies, readOnly };
}
