export { CertificateAuthority } from './gateway/certificate-authority.ts';
export { Gateway } from './gateway/gateway.ts';
export { createSocketListener } from './gateway/socket-listener.ts';
export { proxyEnv, LOOPBACK } from './relay/proxy-env.ts';
export { trustStoreOf } from './relay/trust-store.ts';
export { obtainCredentials } from './rules/credentials.ts';
export { readOnlyRule, readRules } from './rules/read-rules.ts';
export type { Rule, RuleSet } from './rules/rule.ts';
