import { existsSync } from 'node:fs';
import { isWithin, realPath } from '@llm-proxy/base';
import { writableSources, type Mount } from '../plan/sandbox.ts';

/** What the sandbox sees of the host at the host's own paths, as tools are added to it. */
export class View {
  readonly added = new Set<string>();
  private readonly given: string[];
  private readonly writable: string[];

  constructor(
    system: string[],
    userMounts: Mount[],
    readonly home: string,
  ) {
    const inPlace = userMounts.filter(({ source, target }) => source === target);
    this.given = [...system, ...inPlace.map(({ target }) => target)];
    this.writable = writableSources(userMounts);
  }

  shows(path: string): boolean {
    return [...this.given, ...this.added].some((folder) => this.isSeenIn(path, folder));
  }

  agentCanWrite(path: string): boolean {
    return this.writable.some((folder) => this.isSeenIn(path, folder));
  }

  /** Adds a path, read-only. The home, and a folder that holds it, are never added. */
  show(path: string): void {
    if (!this.shows(path) && !isWithin(this.home, path) && existsSync(path)) this.added.add(path);
  }

  get mounts(): Mount[] {
    const paths = [...this.added];
    const outermost = paths.filter((path) => !paths.some((other) => other !== path && isWithin(path, other)));
    return outermost.map((target) => ({ source: realPath(target) ?? target, target, writable: false }));
  }

  /** A home that lies inside a mount is hidden all the same. */
  private isSeenIn(path: string, folder: string): boolean {
    const hiddenWithHome = folder !== this.home && isWithin(this.home, folder) && isWithin(path, this.home);
    return isWithin(path, folder) && !hiddenWithHome;
  }
}
