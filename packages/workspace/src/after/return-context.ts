import type { GuardContext } from '../guard/disarm.ts';
import type { Rescued } from './rescue.ts';

/** Where an agent's work lands on the host. */
export interface ReturnContext {
  /** The run's name for people. */
  label: string;
  /** For disarming. The roots of its baseline are the host's folders that hold the agent's files. */
  guard: GuardContext;
  /** True for the sync, and not for the last return after the command. */
  agentIsRunning?: boolean;
  rescued: Rescued;
  /** The real folders of objects, by their paths in the sandbox. */
  borrowed: Record<string, string>;
  /** The folder for kept work. */
  kept: string;
  /** The records of worktrees that the agent removed are moved here, not deleted. They go when the run is pruned. */
  runFolder: string;
}
