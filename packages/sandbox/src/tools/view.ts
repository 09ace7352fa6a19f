import { dirname } from 'node:path';
import { isWithin, symlinksFollowed, linkTarget, realPath, statOf } from '@llm-proxy/base';
import { writableSources, type HostView, type Layer, type Link, type Mount } from '../plan/sandbox.ts';

/** Many programs keep files in these folders, so none is shown whole, even if a tool's variable names it. */
const SHARED =
  /^\/(etc|home|media|mnt|opt|run|srv|tmp|usr|usr\/local|var|var\/(cache|lib|tmp))?$|^\/(dev|proc|sys)(\/|$)/;
const SHARED_IN_HOME = ['.cache', '.config', '.local', '.local/share', '.local/state'];

/**
 * Collects what the sandbox sees of the host, at the host's own paths. Ecosystems and programs only ask for paths. Each
 * request goes through `admit`, which turns down what is too wide and what an agent could have chosen.
 */
export class HostViewBuilder {
  /** Whether a path is visible. A path with no entry takes the answer of its nearest parent that has one. */
  private readonly seen = new Map<string, boolean>();
  private readonly added = new Map<string, Layer>();
  private readonly links = new Map<string, string>();
  private readonly writable: string[];
  /** The paths that this kind of sandbox had no way to show. */
  readonly leftOut: string[] = [];

  constructor(
    system: string[],
    private readonly userMounts: Mount[],
    readonly home: string,
    private readonly canShow: (path: string) => boolean,
  ) {
    // A home that lies inside a mount is hidden all the same.
    this.seen.set(home, false);
    for (const path of system) this.seen.set(path, true);
    for (const { source, target } of userMounts) if (source === target) this.seen.set(target, true);
    this.writable = writableSources(userMounts);
  }

  shows(path: string): boolean {
    return this.seen.get(path) ?? (path !== '/' && this.shows(dirname(path)));
  }

  agentCanWrite(path: string): boolean {
    return this.writable.some((folder) => this.isSeenIn(path, folder));
  }

  /** Where a path leads, unless an agent could have chosen that with a link. */
  follow(path: string): string | undefined {
    const real = statOf(path) && realPath(path);
    if (real === path) return real;
    const agentCouldRedirect = symlinksFollowed(path).some((link) => this.agentCanWrite(link));
    return agentCouldRedirect ? undefined : real;
  }

  /** Adds a path, read-only. */
  show(path: string): void {
    const real = this.admit(path);
    if (real && !this.shows(real)) this.add({ source: real, target: real, writable: false });
  }

  /** Adds a folder that looks writable, though no write reaches the host. `leaveOut` are paths from that folder. */
  showAsCache(path: string, leaveOut: string[]): void {
    const real = this.admit(path);
    if (real && statOf(real)?.isDirectory())
      this.add({ source: real, target: real, writable: false, role: 'cache', leaveOut });
  }

  /** Keeps the writes to a folder that the sandbox has already from reaching the host. */
  overlayInProject(real: string): void {
    if (statOf(real)?.isDirectory()) this.add({ source: real, target: real, writable: false, role: 'cache' });
  }

  /** Adds an empty, writable folder, and returns whether it did. */
  makeFresh(path: string): boolean {
    const real = this.admit(path);
    if (real) this.add({ target: real, role: 'fresh' });
    return real !== undefined;
  }

  /** Whether the user's own mounts decide what is at a path. */
  isInUsersMount(path: string): boolean {
    return this.userMounts.some(({ target }) => this.isSeenIn(path, target));
  }

  /** Makes the links on the way to a path, so that it leads where it does on the host. */
  addLinksTo(path: string): void {
    for (const link of symlinksFollowed(path)) this.links.set(link, linkTarget(link) ?? '');
  }

  /** Whether the sandbox has a folder of this name, if only to hold a few files. */
  has(folder: string): boolean {
    const real = realPath(folder) ?? folder;
    return this.shows(real) || [...this.added.keys(), ...this.links.keys()].some((path) => dirname(path) === real);
  }

  get result(): Pick<HostView, 'mounts' | 'links' | 'fresh'> {
    const layers = [...this.added.values()];
    // A plain mount is not needed if a folder above it is shown anyway.
    const isNeeded = ({ target, role }: Layer): boolean => role !== undefined || !this.shows(dirname(target));
    const links: Link[] = [...this.links].map(([target, pointsTo]) => ({ target, pointsTo }));
    return {
      mounts: layers.flatMap((layer) => (layer.source !== undefined && isNeeded(layer) ? layer : [])),
      fresh: layers.flatMap(({ role, target }) => (role === 'fresh' ? target : [])),
      links: links.filter(({ target }) => !this.shows(target) && !this.isInUsersMount(target) && this.canShow(target)),
    };
  }

  /** The real path, if it may be added. */
  private admit(path: string): string | undefined {
    const real = this.follow(path);
    if (!real || this.isTooWide(real)) return undefined;
    if (!this.canShow(real)) {
      this.leftOut.push(real);
      return undefined;
    }
    if (real !== path) this.addLinksTo(path);
    return this.isInUsersMount(real) ? undefined : real;
  }

  isTooWide(path: string): boolean {
    const inHome = SHARED_IN_HOME.map((name) => `${this.home}/${name}`);
    return SHARED.test(path) || isWithin(this.home, path) || inHome.includes(path);
  }

  private add(layer: Layer): void {
    this.added.set(layer.target, layer);
    this.seen.set(layer.target, layer.source !== undefined);
  }

  /** Whether mounting `folder` shows `path`. The home stays hidden when a folder above it is mounted. */
  private isSeenIn(path: string, folder: string): boolean {
    const hiddenWithHome = folder !== this.home && isWithin(this.home, folder) && isWithin(path, this.home);
    return isWithin(path, folder) && !hiddenWithHome;
  }
}
