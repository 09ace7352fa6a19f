import { dirname, isAbsolute, join, resolve } from 'node:path';
import { childrenOf, expandHome, findProgram, readSmallFile, setting, statOf, type Environment } from '@llm-proxy/base';
import type { Project } from '../../plan/sandbox.ts';
import type { HostViewBuilder } from '../view.ts';

/**
 * Where the host keeps things, by its variables and its PATH. Nothing here comes from a file that an agent can write.
 */
export class HostLocations {
  constructor(
    private readonly env: Environment,
    private readonly view: HostViewBuilder,
  ) {}

  inHome(path: string): string {
    return join(this.view.home, path);
  }

  inCache(path: string): string {
    return join(this.folder('XDG_CACHE_HOME') ?? this.inHome('.cache'), path);
  }

  inData(path: string): string {
    return join(this.folder('XDG_DATA_HOME') ?? this.inHome('.local/share'), path);
  }

  inConfig(path: string): string {
    return join(this.folder('XDG_CONFIG_HOME') ?? this.inHome('.config'), path);
  }

  variable(name: string): string | undefined {
    return setting(this.env, name);
  }

  /** The host's values of these variables. `names` are separated by spaces. */
  variables(names: string): Record<string, string | undefined> {
    return Object.fromEntries(words(names).map((name) => [name, this.variable(name)]));
  }

  /** The folder that a variable names. */
  folder(name: string): string | undefined {
    return this.path(this.variable(name));
  }

  /** A path from a variable or one of the host's settings, if it is absolute. */
  path(text: string | undefined): string | undefined {
    const path = text && expandHome(text, this.view.home);
    return path && isAbsolute(path) ? resolve(path) : undefined;
  }

  /** The folder above the `bin` in which a program on PATH really lies. */
  prefixOf(program: string): string | undefined {
    const path = findProgram(program, this.env);
    const real = path && !this.view.agentCanWrite(path) ? this.view.follow(path) : undefined;
    return real && dirname(dirname(real));
  }

  agentCanWrite(path: string): boolean {
    return this.view.agentCanWrite(path);
  }

  /** The text of one of the host's settings files, unless an agent could have written it. */
  readSettings(path: string | undefined): string | undefined {
    const real = path && this.view.follow(path);
    return real && !this.view.agentCanWrite(real) ? readSmallFile(real) : undefined;
  }
}

export const words = (list: string): string[] => list.trim().split(/\s+/);

export const exists = (path: string | undefined): path is string => path !== undefined && statOf(path) !== undefined;

export const ifExists = (path: string): string | undefined => (exists(path) ? path : undefined);

/** The paths of some entries of a folder, or none if the folder is missing. `names` are separated by spaces. */
export const partsOf = (folder: string | undefined, names: string): string[] =>
  exists(folder) ? words(names).map((name) => join(folder, name)) : [];

/** What lies that many levels below a folder. */
export const below = (folder: string, depth: number): string[] =>
  depth === 0 ? [folder] : childrenOf(folder).flatMap((child) => below(child, depth - 1));

/** The paths of the project's files of these names. A name may have a folder before it, as in `.cargo/config.toml`. */
export const filesOf = (project: Project, names: string): string[] =>
  words(names).flatMap((name) => project.foldersWith(name.replace(/\/.*/, '')).map((folder) => join(folder, name)));
