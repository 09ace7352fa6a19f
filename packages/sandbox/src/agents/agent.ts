/** How a sandbox's clients reach the model. */
export interface Bridge {
  /** Without `/v1`. */
  url: string;
  placeholderKey: string;
}

/** What one agent needs in a fresh home. The sandbox is the boundary, so it need not ask before using its tools. */
export interface Agent {
  /** Paths in the home. If one exists the user has mounted settings of their own, and none of ours is written. */
  owns: string[];
  /** Text by path in the home. */
  files: (bridge: Bridge) => Record<string, string>;
}
