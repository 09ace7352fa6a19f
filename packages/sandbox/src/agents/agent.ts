export const APIS = ['anthropic', 'openai', 'gemini'] as const;
export type ApiFamily = (typeof APIS)[number];

/** A model's name that is no glob, and needs no escaping in JSON or TOML. The shim allows the same characters. */
export const PLAIN_MODEL = /^[\w.:/@+-]+$/;

/**
 * How a sandbox's clients reach the model. `url`, `folder` and `model` hold marks that the shim fills in when it runs,
 * so copy them into settings as they are, and never parse or compare them.
 */
export interface Bridge {
  /** Without `/v1`. */
  url: string;
  placeholderKey: string;
  /** Where the command starts. */
  folder: string;
  /** The one API that the upstream serves. If undefined, the upstream serves every API for every model. */
  api?: ApiFamily;
  /** The one model that the run may use. */
  model?: string;
  webSearch: boolean;
}

/** What one agent needs in a fresh home. The sandbox is the boundary, so the agent need not ask to use its tools. */
export interface Agent {
  /** The name by which it is started. */
  program: string;
  conversations?: Conversations;
  setUp?: UserSetUp;
  project?: ProjectSettings;
  /** For the shim of `render shim`, which knows no mounts: if one of these exists, none of our files is written. */
  settingsPaths?: string[];
  /** Text by path in the home. */
  files?: (bridge: Bridge) => Record<string, string>;
  /** Shell code that runs after the files are written, for settings that must be made from the agent's own. */
  script?: string;
  /** Each is set unless the user has set it. */
  variables?: (bridge: Bridge) => Record<string, string | undefined>;
}

/** What a session keeps of an agent. All paths are relative to the home. */
export interface Conversations {
  /** Each is a link from the home into the session's folder. */
  folders?: string[];
  files?: string[];
  /** The files in the session that are conversation. Any other is removed, so that no run leaves a setting or a program. */
  keep: RegExp;
  /** Matches the agent's arguments, joined by spaces, when they ask it to resume. */
  resumeArguments: RegExp;
}

/** What is copied of the user's own set-up for an agent. All paths are relative to the home. */
export interface UserSetUp {
  /** The agent's own folder, and the variable with which the user may have moved it on the host. */
  folder?: string;
  folderVariable?: string;
  /** Files and folders that are copied as they are. `*.md` stands for the Markdown files of its folder. */
  copies?: string[];
  settings?: SettingsFile[];
  /** Files that hold a login, or a copy of the settings' secrets. They are never copied, and are masked under a mount. */
  logins?: string[];
}

export interface SettingsFile {
  path: string;
  format: 'json' | 'toml' | 'yaml';
  /** The dotted names of the settings that are copied, with all that lies below them. Without it, none is. */
  keep?: RegExp;
  /** The dotted names of the tables that list MCP servers by name. */
  servers?: RegExp;
  /** What each local server's entry needs besides, to work in the sandbox. */
  addToLocalServer?: Record<string, unknown>;
  /**
   * Where else the agent reads these settings, for when the user has mounted a folder that lacks this file: a path, or
   * a variable that names one.
   */
  elsewhere?: Elsewhere;
  /** A file of ours that a mount of the user's may cover. It is then put elsewhere, and these settings lead there. */
  companion?: { path: string; settingsFor: (place: string) => Record<string, unknown> };
}

export type Elsewhere = { path: string } | { variable: string };

/** An agent's settings in a repository, which beat those in the home. */
export interface ProjectSettings {
  /** Relative to the working folder. */
  paths: string[];
  /** Matches the text of one that may keep the agent from the bridge. */
  conflict: RegExp;
  /** Settings that beat the project's in turn, and where the agent takes them. `ourFiles` are those of `files`. */
  override: (
    bridge: Bridge,
    ourFiles: Record<string, string>,
  ) => { text: string; at: Elsewhere | { textVariable: string } };
}

/** A pattern for exactly these dotted names, given apart by white space. `*` is one part of a name. */
export function dottedNames(names: string): RegExp {
  const patterns = names.trim().split(/\s+/);
  return new RegExp(`^(${patterns.map((name) => name.replaceAll('.', '\\.').replaceAll('*', '[^.]+')).join('|')})$`);
}

/** The flags with which most agents resume. */
export const RESUME_FLAGS = /(^| )(-c|-r|--continue|--resume)( |=|$)/;

export const serves = ({ api }: Bridge, wanted: ApiFamily): boolean => api === undefined || api === wanted;

/** The model as LiteLLM's Python library names it. Any model behind LiteLLM answers in OpenAI's chat format. */
export const prefixedModel = ({ api = 'openai', model }: Bridge): string | undefined => model && `${api}/${model}`;

/** The variables for agents that are built on LiteLLM's Python library, as of LiteLLM 1.108.22. */
export const litellmLibrary = ({ url }: Bridge): Record<string, string> => ({
  // Otherwise the library tries to download a price list.
  LITELLM_LOCAL_MODEL_COST_MAP: 'True',
  GEMINI_API_BASE: `${url}/v1beta`,
});
