// Lists all that git on the host would obey in some git folders and checkouts.
// It reads them as data: no git runs there.
import { basename, dirname, relative } from 'node:path';
import { expandHome, isWithin } from '@llm-proxy/base';
import { mapInBatches } from '../files/in-batches.ts';
import { linkTargetOf, trace } from '../files/links.ts';
import { toRaw, type RawPath } from '../files/raw-path.ts';
import { filesOf, isDotGit, lstatOf, subTree, walkRaw } from '../files/tree.ts';
import { OPERATION_FOLDERS, unlistedLines } from '../git/operation.ts';
import { readSettingsText, type Setting } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { isHarmless } from '../git/settings.ts';
import { joinAsWritten, HOOKS, isInclude, mayBeScript, MOST_INCLUDES, wordsOfCommand } from './control-paths.ts';
import type { GitPlaces } from './git-places.ts';
import { wasSetAside } from './move-aside.ts';
import { digestOfFile, digestOfText, readData, settingLine, type Part } from './part.ts';
import { borrowsSafely, isSafeWorkTree, gitDirIn, leadsToGitFolder, pathIn, type AllowedTargets } from './pointers.ts';

export interface PartSearch {
  program: GitProgram | undefined;
  home: string;
  places: GitPlaces;
  allowedTargets: AllowedTargets;
  /** The user's global settings, with all that they include. */
  generalSettings: Setting[];
  /** Whether the agent could write a path. Other paths are followed, but are not listed as parts. */
  isExposed: (path: RawPath) => boolean;
  /** A part that is not trusted will be set aside, so what it leads to is not followed. */
  trusts: (part: Part) => boolean;
}

/** The fields that the parts of one git folder or checkout have in common. */
type Origin = Pick<Part, 'owner' | 'base' | 'asideIn'>;

export async function findObeyedParts(search: PartSearch): Promise<Part[]> {
  const finder = new PartFinder(search);
  const { gitFolders, dotGits } = search.places;
  await mapInBatches(gitFolders, (folder) => finder.inGitFolder(folder));
  await mapInBatches(dotGits, (dotGit) => finder.inCheckout(dotGit));
  await mapInBatches(gitFolders, (folder) => finder.inBareRepository(folder));
  return finder.parts;
}

class PartFinder {
  readonly parts: Part[] = [];
  private readonly obeyedSettings = new Map<RawPath, Promise<Setting[]>>();
  private readonly gitFolders: Set<RawPath>;

  constructor(private readonly search: PartSearch) {
    this.gitFolders = new Set(search.places.gitFolders);
  }

  /** Searches each git folder only once. Returns the settings that git will obey there, without the harmless ones. */
  inGitFolder(folder: RawPath): Promise<Setting[]> {
    const settings = this.obeyedSettings.get(folder) ?? this.lookAtGitFolder(folder);
    this.obeyedSettings.set(folder, settings);
    return settings;
  }

  /** A `.git` leads to a git folder, whose settings may name hooks and programs among the checkout's own files. */
  async inCheckout(dotGit: RawPath): Promise<void> {
    const top = dirname(dotGit);
    const origin = { owner: dotGit, base: top, asideIn: top };
    const real = this.follow(dotGit, origin);
    const stats = real === undefined ? undefined : lstatOf(real);
    if (real === undefined || !stats) return;
    const gitDir = stats.isDirectory() ? real : this.followPointer(real, top, gitDirIn, origin);
    if (gitDir !== undefined) await this.fromWorkingFolder(top, gitDir);
  }

  /** Git runs a bare repository's hooks and commands in the git folder itself. */
  async inBareRepository(folder: RawPath): Promise<void> {
    if (!isDotGit(basename(folder))) await this.fromWorkingFolder(folder, folder);
  }

  private async lookAtGitFolder(folder: RawPath): Promise<Setting[]> {
    const origin = { owner: folder, base: folder, asideIn: folder };
    this.linksIn(folder, origin);
    this.commonDirOf(folder);
    this.alternatesOf(folder, origin);
    this.hooksIn(`${folder}/hooks`, origin);
    // Old ways of naming a remote, which git still reads.
    for (const name of ['remotes', 'branches'])
      for (const path of filesBelow(`${folder}/${name}`)) this.add('file', path, digestOfFile(path), origin);
    this.stepsIn(folder, origin);
    return this.settingsIn(folder, origin);
  }

  private async fromWorkingFolder(top: RawPath, gitDir: RawPath): Promise<void> {
    const { home, generalSettings } = this.search;
    const commonDir = this.commonDirOf(gitDir);
    if (commonDir === undefined) return;
    const origin = { owner: commonDir, base: top, asideIn: top };
    const settings = [...generalSettings, ...(await this.inGitFolder(commonDir)), ...(await this.inGitFolder(gitDir))];
    for (const setting of settings) {
      if (setting.key === 'core.hookspath')
        this.hooksIn(joinAsWritten(top, toRaw(expandHome(setting.value, home))), origin);
      for (const word of wordsOfCommand(setting, home).filter(mayBeScript)) {
        const program = this.follow(joinAsWritten(top, word), origin);
        if (program !== undefined && lstatOf(program)?.isFile())
          this.add('file', program, digestOfFile(program), { ...origin, asideIn: dirname(program) });
      }
    }
  }

  private commonDirOf(gitDir: RawPath): RawPath | undefined {
    // A new worktree's record may not have been returned yet.
    // Its checkout is judged by the repository that will hold it.
    if (!lstatOf(gitDir) && basename(dirname(gitDir)) === 'worktrees')
      return this.commonDirOf(dirname(dirname(gitDir)));
    const origin = { owner: gitDir, base: gitDir, asideIn: gitDir };
    const file = this.follow(`${gitDir}/commondir`, origin);
    const stats = file === undefined ? undefined : lstatOf(file);
    return file && stats && !stats.isDirectory() ? this.followPointer(file, gitDir, pathIn, origin) : gitDir;
  }

  /** Git writes through a link, and waits on a FIFO. */
  private linksIn(gitFolder: RawPath, origin: Origin): void {
    const own = subTree(this.search.places.tree, gitFolder, (folder) => this.gitFolders.has(folder));
    for (const [folder, entries] of own) {
      for (const entry of entries) {
        if (entry.isFile() || entry.isDirectory() || (folder === gitFolder && wasSetAside(entry.name))) continue;
        const path = `${folder}/${entry.name}`;
        const stats = lstatOf(path);
        if (stats && !stats.isFile()) this.add('link', path, linkTargetOf(path) ?? 'special', origin);
      }
    }
  }

  private alternatesOf(folder: RawPath, origin: Origin): void {
    for (const name of ['alternates', 'http-alternates']) {
      const path = this.follow(`${folder}/objects/info/${name}`, origin);
      if (path === undefined || !lstatOf(path)?.isFile()) continue;
      const lines = readData(path)?.split('\n').filter(Boolean);
      const isSafe = lines?.every((line) =>
        borrowsSafely(joinAsWritten(`${folder}/objects`, line), this.search.allowedTargets),
      );
      if (!isSafe) this.add('pointer', path, digestOfFile(path), origin);
    }
  }

  private hooksIn(given: RawPath, origin: Origin): void {
    const folder = this.follow(given, origin);
    if (folder === undefined || !lstatOf(folder)?.isDirectory()) return;
    // Where the hooks lie among a project's own files, only git's names for them count.
    const isAmongFiles = isWithin(origin.base, folder);
    const paths = isAmongFiles ? HOOKS.map((name) => `${folder}/${name}`) : filesBelow(folder);
    const hooksOrigin = { ...origin, asideIn: isAmongFiles ? folder : dirname(folder) };
    for (const path of paths.filter((each) => !each.endsWith('.sample'))) {
      const real = this.follow(path, hooksOrigin);
      const stats = real === undefined ? undefined : lstatOf(real);
      if (real === undefined || !stats?.isFile()) continue;
      const kind = stats.mode & 0o111 ? 'hook' : 'beside a hook';
      this.add(kind, real, digestOfFile(real), real === path ? hooksOrigin : { ...origin, asideIn: dirname(real) });
    }
  }

  /** An open rebase or cherry-pick can hold commands. */
  private stepsIn(folder: RawPath, origin: Origin): void {
    for (const path of OPERATION_FOLDERS.flatMap((name) => filesBelow(`${folder}/${name}`)).filter(isRegularFile)) {
      const text = readData(path);
      if (text === undefined) this.add('file', path, digestOfFile(path), origin);
      for (const line of unlistedLines(relative(folder, path), text ?? ''))
        this.add('step', path, digestOfText(line), origin);
    }
  }

  private async settingsIn(folder: RawPath, origin: Origin): Promise<Setting[]> {
    const { home, allowedTargets } = this.search;
    const obeyed: Setting[] = [];
    const files = new Set([`${folder}/config`, `${folder}/config.worktree`]);
    for (const given of files) {
      const path = this.follow(given, origin);
      if (path === undefined || lstatOf(path)?.isDirectory() !== false) continue;
      const fileOrigin = isWithin(path, folder) ? origin : { ...origin, asideIn: dirname(path) };
      const settings = await this.parse(path);
      if (!settings) this.add('file', path, digestOfFile(path), fileOrigin);
      for (const setting of settings ?? []) {
        const isWorkTree = setting.key === 'core.worktree';
        const isSafe = isWorkTree ? isSafeWorkTree(folder, setting.value, allowedTargets) : isHarmless(setting);
        if (isSafe) continue;
        const staysActive = this.add('setting', path, digestOfText(settingLine(setting)), fileOrigin);
        if (!staysActive) continue;
        obeyed.push(setting);
        if (isInclude(setting) && files.size < MOST_INCLUDES)
          files.add(joinAsWritten(dirname(given), toRaw(expandHome(setting.value, home))));
      }
    }
    return obeyed;
  }

  /** Undefined if the settings cannot be parsed. The whole file is then one part. */
  private async parse(path: RawPath): Promise<Setting[] | undefined> {
    const { program } = this.search;
    const text = readData(path);
    return program && text !== undefined ? readSettingsText(program, text).catch(() => undefined) : undefined;
  }

  /** Where a `.git` file or a `commondir` leads, unless it will be set aside. */
  private followPointer(path: RawPath, from: RawPath, parse: typeof gitDirIn, origin: Origin): RawPath | undefined {
    const text = readData(path);
    if (text === undefined) this.add('pointer', path, digestOfFile(path), origin);
    const written = text === undefined ? undefined : parse(text);
    if (written === undefined) return undefined;
    const target = joinAsWritten(from, written);
    const { real } = trace(target);
    const isSafe = leadsToGitFolder(target, this.search.allowedTargets);
    if (isSafe) return real;
    const staysActive = this.add('pointer', path, digestOfText(real), origin);
    return staysActive ? real : undefined;
  }

  /** Where a path leads, unless a link on the way will be set aside. */
  private follow(path: RawPath, origin: Origin): RawPath | undefined {
    const { links, real } = trace(path);
    for (const link of links) {
      const isInGitFolder = this.gitFolders.has(origin.owner) && isWithin(link, origin.owner);
      const asideIn = isInGitFolder ? origin.owner : dirname(link);
      if (!this.add('link', link, linkTargetOf(link) ?? '', { ...origin, asideIn })) return undefined;
    }
    return real;
  }

  /**
   * Lists a part, if the agent could write it. Returns false if it will be disarmed,
   * and true if git will still obey it.
   */
  private add(kind: Part['kind'], path: RawPath, fingerprint: string, origin: Origin): boolean {
    if (!this.search.isExposed(path)) return true;
    const part = { kind, path, fingerprint, ...origin };
    this.parts.push(part);
    return this.search.trusts(part);
  }
}

const isRegularFile = (path: RawPath): boolean => lstatOf(path)?.isFile() ?? false;

/** The files and links at any depth, unless the folder is a link itself. */
const filesBelow = (folder: RawPath): RawPath[] =>
  lstatOf(folder)?.isDirectory() ? [...filesOf(walkRaw([folder], { force: true }))] : [];
