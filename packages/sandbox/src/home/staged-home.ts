// A folder on the host that the shim copies into the sandbox's home. The sandbox sees these copies, never the originals.
import { chmodSync, copyFileSync, mkdirSync, readdirSync, writeFileSync, type Stats } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describeError, isWithin, isWithinAny, quoted, realPath, statOf, symlinksFollowed } from '@llm-proxy/base';
import { isSecretName } from './secret-text.ts';

const MAX_FILES = 20_000;
const MAX_BYTES = 256 * 1024 * 1024;
/** Ends a loop of links. */
const MAX_DEPTH = 32;
/** Every file there can be read by all users. */
const NIX_STORE = '/nix/store';

export interface StagingRules {
  /** Real paths that are never copied. */
  secret: string[];
  /** The host's folders that the sandbox can write. A link in one may be an agent's. */
  writable: string[];
  /** Whether a mount of the user's decides what is at this path of the sandbox's home. */
  isMounted: (homePath: string) => boolean;
}

export class StagedHome {
  /** The paths in the home of all that was staged. */
  readonly files = new Set<string>();
  /** The real paths of what was copied, outermost only. */
  readonly originals: string[] = [];
  readonly warnings: string[] = [];
  private bytes = 0;

  constructor(
    readonly folder: string,
    private readonly rules: StagingRules,
  ) {
    mkdirSync(folder);
  }

  write(homePath: string, text: string): void {
    writeFileSync(this.placeFor(homePath), text);
  }

  /** Copies a file or a folder of the host, if there is one. */
  copy(source: string, homePath: string): void {
    this.copyEntry(source, homePath, 0, undefined);
  }

  /** Where a path really is, unless it is a secret, or an agent could have chosen that by leaving a link. */
  resolve(source: string): string | undefined {
    const real = realPath(source);
    if (!real || isWithinAny(real, this.rules.secret)) return undefined;
    const { writable } = this.rules;
    const leavesWritable =
      !isWithinAny(real, writable) && symlinksFollowed(source).some((link) => isWithinAny(link, writable));
    if (!leavesWritable) return real;
    this.warnings.push(`${quoted(source)} is left out: it is reached through a link that an agent can change.`);
    return undefined;
  }

  /** `item` is the real path of the skill, plugin or the like that this entry is part of. */
  private copyEntry(source: string, homePath: string, depth: number, item: string | undefined): void {
    if (this.rules.isMounted(homePath) || isSecretName(basename(homePath)) || depth > MAX_DEPTH) return;
    const real = this.resolve(source);
    const stats = real === undefined ? undefined : statOf(real);
    if (real === undefined || !stats || isSecretName(basename(real))) return;
    if (item !== undefined && !isOwnFileOf(item, real, homePath, depth)) {
      this.warnings.push(`${quoted(source)} is left out: it is a link to something outside its folder.`);
      return;
    }
    if (!isWithinAny(real, this.originals)) this.originals.push(real);
    try {
      if (stats.isFile()) this.copyFile(real, homePath, stats);
      if (!stats.isDirectory()) return;
      const innerItem = item ?? (depth > 0 ? real : undefined);
      for (const name of readdirSync(real))
        this.copyEntry(join(real, name), join(homePath, name), depth + 1, innerItem);
    } catch (error) {
      if (depth > 0 && error instanceof RangeError) throw error;
      this.warnings.push(`${quoted(source)} did not come along whole: ${describeError(error)}.`);
    }
  }

  private copyFile(real: string, homePath: string, { size, mode }: Stats): void {
    if (this.files.size >= MAX_FILES || this.bytes + size > MAX_BYTES)
      throw new RangeError('your set-up is over 20,000 files or 256 MiB. Use --mount for the large part');
    this.bytes += size;
    const place = this.placeFor(homePath);
    copyFileSync(real, place);
    // A dotfiles manager's files may be read-only, and the agent may want to change its copy.
    chmodSync(place, mode & 0o100 ? 0o755 : 0o644);
  }

  private placeFor(homePath: string): string {
    const place = join(this.folder, homePath);
    mkdirSync(dirname(place), { recursive: true });
    this.files.add(homePath);
    return place;
  }
}

/**
 * A skill may be somebody else's, and a link in it could lead to ~/.ssh. So a link inside one is followed only within it,
 * or to the same path in a dotfiles manager's tree, as from skills/a/SKILL.md to dotfiles/skills/a/SKILL.md.
 */
function isOwnFileOf(item: string, real: string, homePath: string, depth: number): boolean {
  const pathFromEntry = homePath
    .split('/')
    .slice(-depth - 1)
    .join('/');
  return isWithin(real, item) || isWithin(real, NIX_STORE) || real.endsWith(`/${pathFromEntry}`);
}
