import type { Project } from '../../plan/sandbox.ts';
import type { Machine } from './machine.ts';

/** What an ecosystem asks for. A path that does not exist, or that `View` finds too wide, is passed over. */
export interface Offer {
  /** Read-only. */
  show?: string[];
  /** Empty and writable, in place of a folder that mixes tools with credentials. */
  fresh?: string[];
  caches?: Cache[];
  /** One that is undefined is not set. */
  env?: Record<string, string | undefined>;
  /** Settings made from the host's by list, at a path in the sandbox's home or in a fresh folder. */
  files?: Record<string, string | undefined>;
  /** Installations that are shown whole, and whose usual places for credentials are to be hidden. */
  installations?: string[];
}

export interface Cache {
  paths: string[];
  /** A folder above them in which the tool writes its locks and logs. */
  root?: string;
  /** What sends the tool there. Without it, the tool starts an empty cache in the sandbox's home. */
  env?: Offer['env'];
  /** Whether it is still of use where it cannot be made to look writable. */
  worksReadOnly?: boolean;
}

export interface Ecosystem {
  name: string;
  /** What its programs need in any project. */
  tools: (machine: Machine) => Offer | Promise<Offer>;
  /** Files by which a project shows that it uses this ecosystem. */
  markers?: string[];
  /** What such a project gets as well. */
  forProject?: (machine: Machine, project: Project) => Offer | Promise<Offer>;
}
