import { join, relative, resolve } from 'node:path';
import { homeOf, isWithin, setting, type Environment } from '@llm-proxy/base';
import { AGENTS } from '../agents/agents.ts';
import { SANDBOX_HOME } from '../plan/places.ts';
import type { Mount } from '../plan/sandbox.ts';

/** Where each path of the sandbox's home comes from: a mount of the user's, or their own home. */
export class HomeLayout {
  readonly hostHome: string;
  /** Relative to the home. */
  readonly agentFolders = AGENTS.flatMap(({ setUp }) => setUp?.folder ?? []);
  /** An agent must write in its own folder. So a read-only mount of that folder is copied from, and is not mounted. */
  readonly copiedMounts: Mount[];
  /** The user's other mounts in the sandbox's home. */
  readonly homeMounts: Mount[];
  /** The agents' folders that the user has moved with a variable. */
  readonly movedFolders: { folder: string; variable: string; moved: string }[];

  constructor(
    mounts: Mount[],
    private readonly hostEnv: Environment,
    private readonly usesOwnHome: boolean,
  ) {
    this.hostHome = homeOf(hostEnv);
    this.movedFolders = AGENTS.flatMap(({ setUp: { folder, folderVariable: variable } = {} }) => {
      const moved = variable && setting(hostEnv, variable);
      return folder && variable && moved ? { folder, variable, moved: resolve(moved) } : [];
    });
    const inHome = mounts.filter(({ target }) => isWithin(target, SANDBOX_HOME));
    const isCopied = ({ target, writable }: Mount): boolean =>
      !writable && this.agentFolders.includes(relative(SANDBOX_HOME, target));
    this.copiedMounts = inHome.filter(isCopied);
    this.homeMounts = inHome.filter((mount) => !isCopied(mount));
  }

  isMounted(homePath: string): boolean {
    return innermostAt(homePath, this.homeMounts) !== undefined;
  }

  isCopiedFromMount(homePath: string): boolean {
    return innermostAt(homePath, this.copiedMounts) !== undefined;
  }

  /** The host's path for the user's version of a path in the home. Undefined if theirs is not wanted. */
  sourceOf(homePath: string): string | undefined {
    const mount = innermostAt(homePath, [...this.homeMounts, ...this.copiedMounts]);
    if (mount) return join(mount.source, relative(mount.target, join(SANDBOX_HOME, homePath)));
    return this.usesOwnHome ? this.inOwnHome(homePath) : undefined;
  }

  /** The source of the mount that decides what is at a path of the home, whether it is mounted or copied. */
  mountOf(homePath: string): string | undefined {
    return innermostAt(homePath, [...this.homeMounts, ...this.copiedMounts])?.source;
  }

  inOwnHome(homePath: string): string {
    for (const { folder, moved } of this.movedFolders) {
      if (isWithin(homePath, folder)) return join(moved, relative(folder, homePath));
      // Claude Code then keeps .claude.json in that folder too.
      if (homePath === `${folder}.json`) return join(moved, homePath);
    }
    if (isWithin(homePath, '.config'))
      return join(
        setting(this.hostEnv, 'XDG_CONFIG_HOME') ?? join(this.hostHome, '.config'),
        relative('.config', homePath),
      );
    return join(this.hostHome, homePath);
  }
}

function innermostAt(homePath: string, mounts: Mount[]): Mount | undefined {
  const around = mounts.filter(({ target }) => isWithin(join(SANDBOX_HOME, homePath), target));
  return around.sort((a, b) => b.target.length - a.target.length)[0];
}
