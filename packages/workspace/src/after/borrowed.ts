// A clone that the agent made of its repository borrows the real objects, by a path that only the sandbox has.
// On the host it would have no history, so it gets a copy of them.
import { existsSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { uniqueSuffix } from '@llm-proxy/base';
import { withoutFollowingLinks } from '../files/links.ts';
import { onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { lstatOf, restoreOwnerAccess } from '../files/tree.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { copyTree, makeFolders, ownerOf, replaceText } from '../files/write.ts';
import { linesOf } from '../git/run-git.ts';
import { readData } from '../guard/part.ts';

const OBJECT_FILE = /^([\da-f]{2}\/[\da-f]+|pack\/[\w-]+\.(pack|idx|rev|promisor|mtimes))$/;

/**
 * Gives a git folder its own copy of what it borrows. `borrowed` are the real folders,
 * by their paths in the sandbox.
 */
export function copyBorrowedObjects(gitFolder: RawPath, borrowed: Record<string, string>): void {
  const alternates = `${gitFolder}/objects/info/alternates`;
  const lines = readData(alternates)?.split('\n').filter(Boolean) ?? [];
  const sources = lines.flatMap((line) => (Object.hasOwn(borrowed, line) ? (borrowed[line] ?? []) : []));
  if (sources.length === 0) return;

  const access = { owner: ownerOf(gitFolder) };
  for (const source of new Set(sources)) {
    const names = new UntrustedFolder(source).list('.');
    // A pack's `.idx` file goes last, since git takes a pack that has one to be complete.
    const ordered = names
      .filter((name) => OBJECT_FILE.test(name))
      .sort((a, b) => Number(a.endsWith('.idx')) - Number(b.endsWith('.idx')));
    for (const name of ordered) {
      const copy = `${gitFolder}/objects/${name}`;
      if (lstatOf(copy)) continue;
      if (!existsSync(onDisk(dirname(copy)))) withoutFollowingLinks(dirname(copy), (held) => makeFolders(held, access));
      restoreOwnerAccess(dirname(copy));
      withoutFollowingLinks(copy, (held) => {
        const draft = `${dirname(held)}/tmp_${uniqueSuffix()}`;
        copyTree(`${toRaw(source)}/${name}`, draft, access);
        renameSync(onDisk(draft), onDisk(held));
      });
    }
  }
  const rest = lines.filter((line) => !Object.hasOwn(borrowed, line));
  withoutFollowingLinks(alternates, (held) =>
    rest.length > 0 ? replaceText(held, linesOf(rest), access) : rmSync(onDisk(held)),
  );
}
