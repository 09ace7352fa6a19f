import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { readSmallFile } from '@llm-proxy/base';
import { toRaw } from '../files/raw-path.ts';
import { writeFiles } from '../files/write.ts';
import type { GlobalGitPatterns } from './home-settings.ts';
import { Git, type GitProgram } from './run-git.ts';

/** Files are taken byte for byte, whatever a `.gitattributes` says. */
const NO_CONVERSION = '* -text -filter -ident -working-tree-encoding !diff\n';

/**
 * Git in an empty repository of our own, and the only git that opens an agent's object and index files.
 * It has no settings at all, so there is no hook, filter or other program that it could run.
 */
export function sterileGit(program: GitProgram, folder: string, objectFormat: string, borrowed: string[] = []): Git {
  for (const part of ['refs', 'objects/pack']) mkdirSync(join(folder, part), { recursive: true });
  writeFiles(folder, [
    ['HEAD', 'ref: refs/heads/none\n'],
    ['config', `[core]\nrepositoryformatversion = 1\n[extensions]\nobjectformat = ${objectFormat}\n`],
    ['info/attributes', NO_CONVERSION],
  ]);
  const env = { PATH: program.env.PATH ?? '', LC_ALL: 'C', GIT_CONFIG_NOSYSTEM: '1', GIT_ATTR_NOSYSTEM: '1' };
  return new Git({ ...program, env }, { GIT_DIR: folder, GIT_LITERAL_PATHSPECS: '1', ...alternatesEnv(borrowed) });
}

const infoFile = (commonDir: string | undefined, name: string): string =>
  (commonDir && readSmallFile(join(commonDir, 'info', name))) ?? '';

/** Makes the sterile git in `folder` ignore what the user's git ignores in a repository, besides `.gitignore` files. */
export function useIgnores(folder: string, lists: GlobalGitPatterns, commonDir: string | undefined): void {
  writeFiles(folder, [['info/exclude', toRaw(`${lists.ignore}\n${infoFile(commonDir, 'exclude')}`)]]);
}

/**
 * Makes the sterile git in `folder` obey the user's attributes. It then converts line ends, and still has no filter to
 * run.
 */
export function withAttributes(git: Git, folder: string, lists: GlobalGitPatterns, commonDir: string): Git {
  writeFiles(folder, [
    ['info/attributes', toRaw(infoFile(commonDir, 'attributes'))],
    ['user/git/attributes', toRaw(lists.attributes)],
  ]);
  return git.with({ XDG_CONFIG_HOME: join(folder, 'user') });
}

/** The variable that lets git read the objects in these folders. Each path is quoted, since it may hold a colon. */
export const alternatesEnv = (folders: string[]): Record<string, string> => ({
  GIT_ALTERNATE_OBJECT_DIRECTORIES: folders.map((path) => `"${path.replace(/["\\]/g, '\\$&')}"`).join(':'),
});
