export const APIS = ['anthropic', 'openai', 'gemini'] as const;
export type Api = (typeof APIS)[number];

/** No glob, and nothing that a settings file would need escaped. The shim holds to the same characters. */
export const PLAIN_MODEL = /^[\w.:/@+-]+$/;

/** How a sandbox's clients reach the model. The texts may be marks that the shim fills in, so they are only ever copied. */
export interface Bridge {
  /** Without `/v1`. */
  url: string;
  placeholderKey: string;
  /** Where the command starts. */
  folder: string;
  /** The one API that the upstream serves. Without it, it serves all, each for any model. */
  api?: Api;
  /** The one model that the run may use. */
  model?: string;
  webSearch: boolean;
}

/** What one agent needs in a fresh home. The sandbox is the boundary, so it need not ask before using its tools. */
export interface Agent {
  /** Paths in the home. If one exists the user has mounted settings of their own, and none of our files is written. */
  owns?: string[];
  /** Text by path in the home. */
  files?: (bridge: Bridge) => Record<string, string>;
  /** Shell code that runs after the files are written, for settings that must be made from the agent's own. */
  script?: string;
  /** Each is set unless the user has set it. */
  variables?: (bridge: Bridge) => Record<string, string | undefined>;
}

export const serves = ({ api }: Bridge, wanted: Api): boolean => api === undefined || api === wanted;

/** The model as LiteLLM's Python library names it. Any model behind LiteLLM answers in OpenAI's chat format. */
export const prefixedModel = ({ api = 'openai', model }: Bridge): string | undefined => model && `${api}/${model}`;

/** For agents that are built on that library. Without the first, it tries to download a price list. */
export const litellmLibrary = ({ url }: Bridge): Record<string, string> => ({
  LITELLM_LOCAL_MODEL_COST_MAP: 'True',
  GEMINI_API_BASE: `${url}/v1beta`,
});
