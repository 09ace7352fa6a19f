import type { GuardContext } from '../guard/disarm.ts';
import type { Rescued } from './rescue.ts';

/** Where an agent's work lands on the host. */
export interface ReturnContext {
  /** The run's name for people. */
  label: string;
  /** Its baseline's reach is where the agent's files are on the host. */
  guard: GuardContext;
  /** This is a step during the command, and not the last. */
  agentIsRunning?: boolean;
  rescued: Rescued;
  /** The real folders of objects, by their paths in the sandbox. */
  borrowed: Record<string, string>;
  /** For work that has no place to come back to. */
  kept: string;
  /** For what the agent removed, and we have to take out of the real repository. It goes when the run is pruned. */
  attic: string;
}
