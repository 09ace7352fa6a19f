import type { OfflineMode, Project } from '../../plan/sandbox.ts';
import type { HostLocations } from './host-locations.ts';

/** What an ecosystem asks for. A path that does not exist, or that `HostViewBuilder` finds too wide, is passed over. */
export interface EcosystemNeeds {
  /** Paths to show read-only. */
  show?: string[];
  /** Empty and writable, in place of a folder that mixes tools with credentials. */
  fresh?: string[];
  caches?: Cache[];
  /** A variable whose value is undefined is not set. */
  env?: Record<string, string | undefined>;
  /** Settings files with only allow-listed values of the host's, by path in the sandbox's home or a fresh folder. */
  files?: Record<string, string | undefined>;
  /** What a sandbox that cannot mount gets in addition. There a file that is not shown exists, and cannot be read. */
  withoutMounts?: Pick<EcosystemNeeds, 'env' | 'files' | 'offline'>;
  /** Installations that are shown whole, and whose usual places for credentials are to be hidden. */
  installations?: string[];
  /** Other files among what is shown that may hold a credential, and are to be hidden. */
  credentialFiles?: string[];
  offline?: OfflineMode;
  /** Folders of the project that a tool empties and fills again from the network. Its writes there are not kept. */
  discardWritesIn?: string[];
  /** By a file's name, what to tell the user if the command has changed such a file. */
  notesOnChange?: Record<string, string>;
}

export interface Cache {
  paths: string[];
  /** A folder above `paths` in which the tool writes its locks and logs. */
  root?: string;
  /**
   * The variables that point the tool at the cache. Without them, the tool starts an empty cache in the sandbox's home.
   */
  env?: EcosystemNeeds['env'];
  /** Whether the cache is still of use where it cannot be made to look writable. */
  worksReadOnly?: boolean;
  /** Whether the tool only adds files, so that a folder of links can stand in for an overlay. It must hold no logins. */
  worksAsLinks?: boolean;
  /** Where the tool records addresses, which may hold a password. Such a file is left out. */
  logins?: LoginSearch[];
  /** Paths that are left out whatever they hold. */
  leaveOut?: string[];
}

export interface LoginSearch {
  base: string;
  /** Globs below `base`. */
  files: string[];
  /**
   * Globs for what the tool changes whenever it adds such a file. The search is repeated only when one of these has
   * changed. Without it, the search runs at every start, so it must be small.
   */
  changesWith?: string[];
  /** If the tool cannot do without the file alone: the folder this many levels below `base` is left out. */
  entryDepth?: number;
  /**
   * The files are a registry's lists of versions, among others that are not JSON. A list holds a README, with examples of
   * addresses, so only a tarball's address counts. Lists are large, so only new ones are read again.
   */
  isNpmMetadata?: boolean;
  /** For a cache in which nothing changes with every new file: the search is also repeated after this long. */
  maxAgeMs?: number;
}

export interface Ecosystem {
  name: string;
  /** What its programs need in any project. */
  tools: (host: HostLocations) => EcosystemNeeds | Promise<EcosystemNeeds>;
  /** Files by which a project shows that it uses this ecosystem. */
  markers?: string[];
  /** What such a project gets as well. */
  forProject?: (host: HostLocations, project: Project) => EcosystemNeeds | Promise<EcosystemNeeds>;
}
