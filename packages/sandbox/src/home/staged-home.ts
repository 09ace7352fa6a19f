// A folder on the host that the shim copies into the sandbox's home. The sandbox sees these copies, never the originals.
import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
  type Stats,
} from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import {
  decodeText,
  describeError,
  isWithin,
  isWithinAny,
  quoted,
  realPath,
  statOf,
  symlinksFollowed,
  type SecretCheck,
} from '@llm-proxy/base';
import { isConfigName, isSecretName, looksLikeSecret } from './secret-text.ts';

const MAX_ENTRIES = 20_000;
const MAX_BYTES = 256 * 1024 * 1024;
const FILES_PER_CHECK = 200;
/** Every file there can be read by all users. */
const NIX_STORE = '/nix/store';

export interface StagingRules {
  /** Real paths that are never copied. */
  secret: string[];
  /** The host's folders that the sandbox can write. A link in one may be an agent's. */
  writable: string[];
  /** Whether this path of the home is never copied as it is: it lies under a mount, or is a settings file. */
  isLeftAlone: (homePath: string) => boolean;
  /** The source of the mount from which this path of the home is taken, if it is not taken from the user's own home. */
  mountOf: (homePath: string) => string | undefined;
}

export class StagedHome {
  /** The paths in the home of all that was staged. */
  readonly files = new Set<string>();
  /** The real paths of what was copied, outermost only. */
  readonly originals: string[] = [];
  readonly warnings: string[] = [];
  /** The paths in the home of the files that were left out because they may hold a secret. */
  readonly withheld: string[] = [];
  private entries = 0;
  private bytes = 0;

  constructor(
    readonly folder: string,
    private readonly rules: StagingRules,
  ) {
    mkdirSync(folder);
  }

  read(homePath: string): string {
    return textOf(join(this.folder, homePath));
  }

  write(homePath: string, text: string): void {
    writeFileSync(this.placeFor(homePath), text);
    this.files.add(homePath);
  }

  /** Copies a file or a folder of the host, if there is one. */
  copy(source: string, homePath: string): void {
    try {
      this.copyEntry(source, homePath, []);
    } catch (error) {
      this.warnings.push(`${quoted(source)} was copied only in part: ${describeError(error)}.`);
    }
  }

  /** Where the source for a path of the home really is. Undefined for a secret, and for a link that is not followed. */
  resolve(source: string, homePath: string, parents: string[] = []): string | undefined {
    const real = realPath(source);
    if (!real || isWithinAny(real, this.rules.secret)) return undefined;
    const objection = real === source ? undefined : this.objectionToLink(source, real, homePath, parents);
    if (objection === undefined) return real;
    this.warnings.push(`${quoted(source)} is left out: ${objection}. If you mean ${quoted(real)}, --mount it.`);
    return undefined;
  }

  /** Takes out each file that holds the key or an injected credential. Returns their paths in the home. */
  async removeFilesWithSecrets(check: SecretCheck): Promise<string[]> {
    const unchecked = [...this.files];
    const found: string[] = [];
    while (unchecked.length > 0) {
      const paths = unchecked.splice(0, FILES_PER_CHECK);
      const holdsSecret = await check(paths.map((path) => this.read(path)));
      found.push(...paths.filter((_path, at) => holdsSecret[at]));
    }
    for (const path of found) rmSync(join(this.folder, path));
    return found;
  }

  /** A skill or a team's folder may be somebody else's, and a link in it could lead to ~/.ssh. */
  private objectionToLink(source: string, real: string, homePath: string, parents: string[]): string | undefined {
    const { writable, mountOf } = this.rules;
    const isAgentsLink = symlinksFollowed(source).some((link) => isWithinAny(link, writable));
    if (isAgentsLink && !isWithinAny(real, writable)) return 'it is reached through a link that an agent can change';

    const mount = mountOf(homePath);
    if (mount !== undefined) return isWithin(real, mount) ? undefined : 'it is a link out of its mount';
    return isOwnLink(real, homePath, parents) ? undefined : 'it is a link to something of another kind or place';
  }

  /** `parents` are the real paths of the folders that are being copied, outermost first. */
  private copyEntry(source: string, homePath: string, parents: string[]): void {
    // A remote's address in .git can hold a token.
    if (this.rules.isLeftAlone(homePath) || basename(homePath) === '.git') return;
    const real = this.resolve(source, homePath, parents);
    const stats = real === undefined ? undefined : statOf(real);
    const isLoop = real !== undefined && parents.some((parent) => isWithin(parent, real));
    if (real === undefined || !stats || isLoop) return;
    this.count(stats);
    if (mayHoldSecret(real, homePath, stats)) {
      this.withheld.push(homePath);
      return;
    }

    if (!isWithinAny(real, this.originals)) this.originals.push(real);
    if (stats.isFile()) this.copyFile(real, homePath, stats);
    if (!stats.isDirectory()) return;
    for (const name of readdirSync(real)) this.copyEntry(join(real, name), join(homePath, name), [...parents, real]);
  }

  private count(stats: Stats): void {
    const size = stats.isFile() ? stats.size : 0;
    if (this.entries >= MAX_ENTRIES || this.bytes + size > MAX_BYTES)
      throw new Error('your set-up is over 20,000 files or 256 MiB. Use --mount for the large part');
    this.entries++;
    this.bytes += size;
  }

  private copyFile(real: string, homePath: string, { mode }: Stats): void {
    const place = this.placeFor(homePath);
    copyFileSync(real, place);
    // A dotfiles manager's files may be read-only, and the agent may want to change its copy.
    chmodSync(place, mode & 0o100 ? 0o755 : 0o644);
    this.files.add(homePath);
  }

  private placeFor(homePath: string): string {
    const place = join(this.folder, homePath);
    mkdirSync(dirname(place), { recursive: true });
    return place;
  }
}

function textOf(path: string): string {
  const bytes = readFileSync(path);
  try {
    return decodeText(bytes);
  } catch {
    return bytes.toString('latin1');
  }
}

function mayHoldSecret(real: string, homePath: string, stats: Stats): boolean {
  const name = basename(homePath);
  if (isSecretName(name) || isSecretName(basename(real))) return true;
  return stats.isFile() && isConfigName(name) && looksLikeSecret(textOf(real));
}

/** Whether a link in the user's own set-up is of a kind that they, or their dotfiles manager, would make. */
function isOwnLink(real: string, homePath: string, parents: string[]): boolean {
  const isFolder = statOf(real)?.isDirectory() ?? false;
  const isSameKindOfFile = !isFolder && extname(real) === extname(homePath);
  const [listedFolder] = parents;
  if (listedFolder === undefined) return isFolder || isSameKindOfFile;
  if (isWithinAny(real, [...parents, NIX_STORE])) return true;

  // The same path in another tree, as from skills/a/SKILL.md to dotfiles/skills/a/SKILL.md.
  const fromListedFolder = homePath
    .split('/')
    .slice(-parents.length - 1)
    .join('/');
  if (real.endsWith(`/${fromListedFolder}`)) return true;

  // A whole skill, command or hook may lie anywhere. Nothing inside one may.
  if (parents.length > 1) return false;
  return isFolder ? statOf(join(real, 'SKILL.md')) !== undefined : isSameKindOfFile && /\.(md|sh|py|js|ts)$/.test(real);
}
