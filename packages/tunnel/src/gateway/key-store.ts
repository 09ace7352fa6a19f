// The secrets that a standalone gateway keeps on disk: its CA, and the secret with which tokens are signed.
import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import {
  cleanSecret,
  describeError,
  errorCode,
  quoted,
  readTextFile,
  resolveStateDir,
  setting,
  UsageError,
  UserError,
  type Environment,
} from '@llm-proxy/base';

const MAX_FILE_BYTES = 64 * 1024;
const SHORTEST_SIGNING_SECRET = 32;

export interface StoreOptions {
  stateDir?: string;
  secretFile?: string;
}

export const gatewayFolder = ({ stateDir }: StoreOptions, env: Environment): string =>
  join(resolveStateDir(stateDir, env), 'gateway');

export const readPem = (path: string, what: string): string =>
  readTextFile(path, what, MAX_FILE_BYTES).replace(/^[ \t]+|[ \t\r]+$/gm, '');

/** Makes a private file unless it exists. Linking a finished draft lets one replica win, and none sees half a file. */
export async function makeOnce(path: string, make: () => Promise<string> | string): Promise<void> {
  if (existsSync(path)) return;
  const draft = `${path}.${randomBytes(6).toString('hex')}`;
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    writeFileSync(draft, await make(), { mode: 0o600, flag: 'wx', flush: true });
    linkSync(draft, path);
  } catch (error) {
    if (errorCode(error) === 'EEXIST' && existsSync(path)) return;
    throw new UserError(
      'unwritable',
      `Cannot make ${quoted(path)}: ${describeError(error)}. Choose another --state-dir.`,
    );
  } finally {
    if (existsSync(draft)) rmSync(draft);
  }
}

export async function signingSecret(options: StoreOptions, env: Environment): Promise<string> {
  const fromVariable = options.secretFile === undefined ? setting(env, 'LLM_PROXY_TUNNEL_SECRET') : undefined;
  const path = options.secretFile ?? join(gatewayFolder(options, env), 'signing-secret');
  if (fromVariable === undefined && options.secretFile === undefined)
    await makeOnce(path, () => `${randomBytes(32).toString('hex')}\n`);
  const source = fromVariable === undefined ? `The signing secret in ${quoted(path)}` : 'LLM_PROXY_TUNNEL_SECRET';
  const secret = cleanSecret(fromVariable ?? readTextFile(path, 'the signing secret', MAX_FILE_BYTES), source);
  if (secret.length >= SHORTEST_SIGNING_SECRET) return secret;
  throw new UsageError(
    `${source} is under ${SHORTEST_SIGNING_SECRET} characters, and could be guessed from a token. Make one with: openssl rand -hex 32`,
  );
}
