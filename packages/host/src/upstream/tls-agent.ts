// This is a file of its own, so that a proxy with a plain-HTTP upstream never loads TLS or HTTPS_PROXY support.
export { agentFor } from '@llm-proxy/base';
