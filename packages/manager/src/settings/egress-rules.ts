// Loaded only with --egress.
export { readRules } from '@llm-proxy/tunnel';
