// Where things are, as seen from inside a sandbox.
export const SANDBOX_HOME = '/home/agent';
export const SOCKET_FOLDER = '/llm-sock';
export const LLM_SOCKET = `${SOCKET_FOLDER}/llm.sock`;
export const LLM_PORT = 8080;
export const EGRESS_SOCKET = `${SOCKET_FOLDER}/egress.sock`;
export const EGRESS_CA = `${SOCKET_FOLDER}/egress-ca.pem`;
export const EGRESS_STORE = `${SOCKET_FOLDER}/egress-ca.p12`;
/** At most 20 characters: Claude Code 2.1.352 remembers an approved key by its last 20. */
export const PLACEHOLDER_KEY = 'sk-placeholder';
/** Where our own files are mounted. */
export const SUPPORT_FOLDER = '/llm-proxy';
export const STAGED_HOME = `${SUPPORT_FOLDER}/home`;
export const SESSION_FOLDER = `${SUPPORT_FOLDER}/session`;
export const PUBLISH_FOLDER = `${SUPPORT_FOLDER}/publish`;
