// Objects come back as they would from a remote that is not trusted: packed, hashed again, and checked.
import { createHash } from 'node:crypto';
import { createReadStream, existsSync, linkSync, mkdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { toRaw } from '../files/raw-path.ts';
import { removeTree } from '../files/tree.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { copyInto, replaceFile, type Access } from '../files/write.ts';
import type { PrivateRepository } from './private-repository.ts';
import { objectFolders } from './repository.ts';
import { linesOf, type Git, type GitProgram } from './run-git.ts';
import { sterileGit } from './sterile.ts';

const OBJECT_FILE = /^objects\/([\da-f]{2}\/[\da-f]{38,62}|pack\/pack-[\da-f]+\.(pack|idx))$/;
const LFS_FILE = /^lfs\/objects\/(..)\/(..)\/\1\2[\da-f]{60}$/;
const EMPTY_TREES = ['sha1', 'sha256'].map((format) => createHash(format).update('tree 0\0').digest('hex'));
const FEWEST_IN_A_PACK = 100;
/** Faults of form that old histories have, and that harm nothing. */
const TOLERATED_FAULTS = [
  'zeroPaddedFilemode',
  'badFilemode',
  'badTimezone',
  'missingSpaceBeforeDate',
  'missingTaggerEntry',
  'missingEmail',
];

/**
 * Fills the quarantine: a sterile repository with the agent's loose objects and packs, but no file such as `alternates`
 * that could point at other objects. While the agent runs the files are copied, not linked, so that it cannot change
 * one after it is checked. Copies from an earlier sync are used again.
 */
export function fillQuarantine(
  program: GitProgram,
  repository: PrivateRepository,
  privateFolder: UntrustedFolder,
  folder: string,
  agentIsRunning: boolean,
): Git {
  if (!agentIsRunning) removeTree(folder);
  const git = sterileGit(program, folder, repository.objectFormat, objectFolders(repository));
  const present = new Set(new UntrustedFolder(folder).list('objects'));
  const wanted = new Set(privateFolder.list('objects').filter((name) => OBJECT_FILE.test(name)));
  for (const name of present) if (OBJECT_FILE.test(name) && !wanted.has(name)) removeTree(join(folder, name));
  for (const name of [...wanted].filter((each) => !present.has(each))) {
    const copy = join(folder, name);
    mkdirSync(dirname(copy), { recursive: true });
    if (agentIsRunning || !tryToLink(join(privateFolder.path, name), copy)) privateFolder.copy(name, copy);
  }
  return git;
}

function tryToLink(from: string, to: string): boolean {
  try {
    linkSync(from, to);
    return true;
  } catch {
    return false;
  }
}

/** The type of each of these objects that exists. */
export async function typesOf(git: Git, ids: Iterable<string>): Promise<Map<string, string>> {
  const input = linesOf(new Set(ids));
  const lines = input === '' ? [] : await git.lines(['cat-file', '--batch-check=%(objectname) %(objecttype)'], input);
  const idsAndTypes = lines.map((line) => line.split(' ') as [string, string]);
  return new Map(idsAndTypes.filter(([, type]) => type !== 'missing'));
}

export interface Transfer {
  quarantine: Git;
  /** A sterile git that has only the real repository's objects. */
  existing: Git;
  real: Git;
  /** A partial clone lacks objects on purpose. */
  isPartial: boolean;
}

/**
 * Sends what `wanted` reaches and the real repository lacks. Throws unless each wanted object is then there under its
 * id.
 */
export async function sendObjects(
  { quarantine, existing, real, isPartial }: Transfer,
  wanted: string[],
  known: string[],
): Promise<void> {
  if (wanted.length === 0) return;
  const list = ['rev-list', '--objects', '--no-object-names', '--missing=allow-any', '--ignore-missing', '--stdin'];
  const reached = await quarantine.lines(list, linesOf([...wanted, ...known.map((id) => `^${id}`)]));
  const present = await typesOf(existing, reached);
  // Git says that it has the empty tree even when it does not.
  const lacking = reached.filter((id) => !present.has(id) || EMPTY_TREES.includes(id));
  if (lacking.length > 0) {
    const receiver = receivingCommand(lacking.length, isPartial);
    await quarantine.pipe(['pack-objects', '--quiet', '--stdout'], linesOf(lacking), real, receiver);
  }
  const arrived = await typesOf(existing, wanted);
  const forged = wanted.find((id) => !arrived.has(id));
  if (forged) throw new Error(`the object ${forged} does not hold what its name says`);
}

/** The arguments of the git command that hashes, checks and stores a pack of objects. */
function receivingCommand(objectCount: number, isPartial: boolean): string[] {
  if (isPartial) return ['index-pack', '--stdin', '--fsck-objects'];
  const exceptions = TOLERATED_FAULTS.map((fault) => `${fault}=ignore`);
  const strict = `--strict=${exceptions.join(',')}`;
  // As in a fetch, a few objects are stored singly. A pack for each commit would soon make git repack everything.
  return objectCount < FEWEST_IN_A_PACK ? ['unpack-objects', '-q', strict] : ['index-pack', '--stdin', strict];
}

/**
 * Git LFS names a file by its hash, so a file that matches its name can do no harm. Each is copied to `scratch` and
 * hashed there, where the agent cannot change it after the check.
 */
export async function sendLfsObjects(
  privateFolder: UntrustedFolder,
  scratch: string,
  commonDir: string,
  access: Access,
): Promise<void> {
  const copy = join(scratch, 'lfs-object');
  for (const name of privateFolder.list('lfs/objects')) {
    if (!LFS_FILE.test(name) || existsSync(join(commonDir, name)) || !privateFolder.copy(name, copy)) continue;
    if ((await sha256Of(copy)) === basename(name)) storeLfsObject(copy, basename(name), commonDir, access);
  }
}

export async function sha256Of(file: string | Buffer): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(file)) hash.update(chunk as Buffer);
  return hash.digest('hex');
}

export const lfsObjectPath = (commonDir: string, hash: string): string =>
  join(commonDir, 'lfs/objects', hash.slice(0, 2), hash.slice(2, 4), hash);

export function storeLfsObject(from: string | Buffer, hash: string, commonDir: string, access: Access): void {
  const to = lfsObjectPath(commonDir, hash);
  if (!existsSync(to)) replaceFile(toRaw(to), access, (fd) => copyInto(from, fd));
}

/** The hash in a Git LFS pointer, or undefined if the text is no pointer. */
export const lfsHashIn = (text: string | undefined): string | undefined =>
  /^version https:\/\/git-lfs\S+\noid sha256:([\da-f]{64})\nsize \d+\n$/.exec(text ?? '')?.[1];

export const lfsPointer = (hash: string, size: number): string =>
  `version https://git-lfs.github.com/spec/v1\noid sha256:${hash}\nsize ${size}\n`;

export const blobId = (bytes: Buffer, objectFormat: string): string =>
  createHash(objectFormat).update(`blob ${bytes.length}\0`).update(bytes).digest('hex');
