import type { JsonNode } from '../json/json-node.ts';

/** All that differs between the APIs. Adding one is a module of this shape and a row in routes.ts. */
export interface Api {
  /** The top-level fields that pass. */
  fields: ReadonlySet<string>;
  /** Names the run in the API's own user field, if it has one. */
  identify?: (body: JsonNode, identity: string) => void;
  errorBody: (status: number, code: string, message: string) => object;
}

export const names = (list: string): ReadonlySet<string> => new Set(list.trim().split(/\s+/));

export const setUser = (body: JsonNode, identity: string): void => body.set('user', identity);
