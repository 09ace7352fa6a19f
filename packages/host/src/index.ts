export { Host } from './host.ts';
export { readBody } from './read-body.ts';
export { canAllowField } from './request-body.ts';
export { canAllowHeader } from './request-headers.ts';
export * from './settings.ts';
export { upstreamAgent } from './upstream-agent.ts';
export { History } from './limits/history.ts';
export { upstreamGetter, type UpstreamGet } from './upstream-get.ts';
