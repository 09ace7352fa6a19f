// A file of its own, so that a host with a plain-HTTP upstream never loads TLS or proxy support.
export { agentFor } from '@llm-proxy/base';
