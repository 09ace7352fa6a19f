export { Host } from './host.ts';
export { readBody } from './read-body.ts';
export { canAllowField } from './admit/allowable-fields.ts';
export { canAllowHeader } from './admit/request-headers.ts';
export * from './settings.ts';
export { upstreamAgent } from './upstream/upstream-agent.ts';
export { History } from './spend/history.ts';
export { upstreamGetter, type UpstreamGet } from './upstream/upstream-get.ts';
