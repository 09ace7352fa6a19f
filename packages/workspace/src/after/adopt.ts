import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { removeTree } from '../files/tree.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { ownerOf, writeFiles } from '../files/write.ts';
import { Git, type GitProgram } from '../git/run-git.ts';
import { bringBack, type Returned } from './bring-back.ts';
import { readWork } from './read-work.ts';

/** Makes a new repository at `top` that has what is on the list from one that the agent made. `folder` is for our use. */
export async function adopt(
  program: GitProgram,
  agentsPath: string,
  top: string,
  folder: string,
  label: string,
): Promise<Returned> {
  const agents = new UntrustedFolder(agentsPath);
  const objectFormat = /objectformat *= *sha256/i.test(agents.text('config') ?? '') ? 'sha256' : 'sha1';
  if (agents.file('reftable/tables.list')) throw new Error('it keeps its refs in a reftable');
  const gitDir = join(top, '.git');
  const head = 'llm-proxy-none';
  await new Git(program, {}, ownerOf(top)).run([
    'init',
    '--quiet',
    '--template=',
    `--object-format=${objectFormat}`,
    `--initial-branch=${head}`,
    top,
  ]);
  try {
    removeTree(folder);
    mkdirSync(folder);
    writeFiles(folder, [['base/HEAD', `ref: refs/heads/${head}\n`]]);
    const work = await readWork(
      program,
      { top, gitDir, commonDir: gitDir, name: '', objectFormat, masks: {} },
      folder,
      agentsPath,
    );
    return work ? await bringBack(work, label, true) : { commits: [], notes: [] };
  } catch (error) {
    removeTree(gitDir);
    throw error;
  }
}
