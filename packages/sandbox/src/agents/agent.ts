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
  /** Paths in the home. If one exists the user has mounted settings of their own, and none of our files is written. */
  settingsPaths?: string[];
  /** Text by path in the home. */
  files?: (bridge: Bridge) => Record<string, string>;
  /** Shell code that runs after the files are written, for settings that must be made from the agent's own. */
  script?: string;
  /** Each is set unless the user has set it. */
  variables?: (bridge: Bridge) => Record<string, string | undefined>;
}

export const serves = ({ api }: Bridge, wanted: ApiFamily): boolean => api === undefined || api === wanted;

/** The model as LiteLLM's Python library names it. Any model behind LiteLLM answers in OpenAI's chat format. */
export const prefixedModel = ({ api = 'openai', model }: Bridge): string | undefined => model && `${api}/${model}`;

/** The variables for agents that are built on LiteLLM's Python library, as of LiteLLM 1.108.22. */
export const litellmLibrary = ({ url }: Bridge): Record<string, string> => ({
  // Otherwise the library tries to download a price list.
  LITELLM_LOCAL_MODEL_COST_MAP: 'True',
  GEMINI_API_BASE: `${url}/v1beta`,
});
