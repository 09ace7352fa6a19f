// What the runner tells the supervisor, and the supervisor the launcher.

/** Real paths. Each rule holds for a file, or for all beneath a folder. Whatever no rule names cannot be opened. */
export interface FileRules {
  readable: string[];
  /** Folders whose names may be listed, though some of their files are closed. */
  listable: string[];
  writable: string[];
  devices: string[];
}

export interface LandlockPlan {
  abi: number;
  /** See processes.ts. */
  mark: number;
  files: FileRules;
  /** The run's Unix sockets, by the port at which the command finds each. */
  socketsByPort: Record<number, string>;
  /** The Unix socket on which to offer each of the command's published ports. */
  published: Record<number, string>;
  argv: string[];
  env: Record<string, string>;
  workdir: string;
  onTerminal: boolean;
  runnerPid: number;
}

// The descriptors of the supervisor and the launcher. Those below 5 are as in under-tool.ts.
export const COMMAND_STDERR_FD = 4;
export const PLAN_FD = 5;
/** The launcher's end of a socket, on which it sends the seccomp listener to the supervisor. */
export const HANDOVER_FD = 6;
