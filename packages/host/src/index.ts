export { Host } from './host.ts';
export { readBody } from './read-body.ts';
export { canAllowField } from './admit/allowable-fields.ts';
export { canAllowHeader, canSetHeader } from './admit/request-headers.ts';
export * from './settings.ts';
export { upstreamAgent } from './upstream/upstream-agent.ts';
export { History } from './spend/history.ts';
export { upstreamGetter, type UpstreamGet } from './upstream/upstream-get.ts';
export { catalogueFor } from './spend/catalogue.ts';
export { causeOf, explainCause } from './upstream/failure-cause.ts';
export { amount, listOf, textOf, type Payload } from './apis/reading.ts';
export type { JsonNode } from './json/json-node.ts';
export { JsonError, reparseJson } from './json/parse-json.ts';
export const loadTranscriber = (): Promise<typeof import('./transcript/transcriber.ts')> =>
  import('./transcript/transcriber.ts');
export { modelMatcher } from './admit/models.ts';
