import type { PublishedPort, Service } from '@llm-proxy/audit';
import { parseWhole, quoted, UsageError } from '@llm-proxy/base';
import { whole } from './kinds.ts';
import type { ValueKind } from './option.ts';

/** Nothing in a sandbox has the right to listen below this. */
const LOWEST_PORT = 1024;

/** One below the highest port, because egress listens on the next. */
export const BRIDGE_PORT = whole(LOWEST_PORT, 65_534);

export const SERVICE: ValueKind<number | string, Service> = {
  read: (text, { name }) => {
    const [, inside, host = 'localhost', outside = inside] =
      /^(\d+)(?::([\w.-]+|\[[\da-f:.]+\]):(\d+))?$/i.exec(text.trim()) ?? [];
    if (inside === undefined || outside === undefined)
      throw new UsageError(`${name} takes PORT or SANDBOX_PORT:HOST:PORT, as in 5432:db:5432; got ${quoted(text)}.`);
    const [port, hostPort] = [inside, outside].map((number) => parseWhole(number, `A port of ${name}`, 1, 65_535));
    if (port && hostPort && port >= LOWEST_PORT) return { port, host: host.toLowerCase(), hostPort };
    throw new UsageError(
      `A sandbox cannot listen below port ${LOWEST_PORT}. Give ${name} another one there, as in ${10_000 + Number(port)}:${host}:${hostPort}.`,
    );
  },
  schema: { type: ['integer', 'string'] },
};

export const PUBLISHED_PORT: ValueKind<number | string, PublishedPort> = {
  read: (text, { name }) => {
    const [, outside, inside] = /^(?:(\d+):)?(\d+)$/.exec(text.trim()) ?? [];
    if (inside === undefined)
      throw new UsageError(
        `${name} takes PORT or HOST_PORT:PORT, as in 3001:3000, and listens on 127.0.0.1 only; got ${quoted(text)}.`,
      );
    return {
      port: parseWhole(inside, `The sandbox's port of ${name}`, LOWEST_PORT, 65_535),
      hostPort: parseWhole(outside ?? inside, `The host's port of ${name}`, 1, 65_535),
    };
  },
  schema: { type: ['integer', 'string'] },
};
