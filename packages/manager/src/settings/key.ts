import {
  cleanSecret,
  debug,
  planKeyCommand,
  quoted,
  readTextFile,
  realPath,
  runKeyCommand,
  setting,
  UsageError,
  type Environment,
  type PlannedKeyCommand,
} from '@llm-proxy/base';
import { UPSTREAM_KINDS, type UpstreamKind } from '@llm-proxy/host';
import { KEY_OPTIONS, KEY_SOURCE_OPTIONS } from '../options/declared.ts';
import type { ProxyOptions } from '../options/library-types.ts';
import type { Sources } from '../options/sources.ts';

const MAX_KEY_FILE_BYTES = 64 * 1024;

export const KEY_VARIABLES: Record<UpstreamKind, string> = {
  litellm: 'LITELLM_MASTER_KEY',
  anthropic: 'ANTHROPIC_API_KEY',
  openai: 'OPENAI_API_KEY',
  gemini: 'GEMINI_API_KEY',
};

/** Where the key is. If no member is set, it is read from the upstream's variable in `KEY_VARIABLES`. */
export type KeySource = Pick<ProxyOptions, 'key' | 'keyFile' | 'keyEnv' | 'keyCommand'> & { keyTtl?: number };

export const namesKey = (source: KeySource): boolean =>
  (source.key ?? source.keyFile ?? source.keyEnv ?? source.keyCommand) !== undefined;

/** The ways to give the key count as one setting. So `--key-env`, for example, beats `key-file` in the config file. */
export function chooseKeySource(
  options: ProxyOptions,
  kind: UpstreamKind,
  sources: Sources,
  warn: (message: string) => void,
): KeySource {
  const given = { key: options.key, ...sources.withoutFile.read(KEY_SOURCE_OPTIONS, options) };
  if (given.keyTtl !== undefined && !sources.read(KEY_SOURCE_OPTIONS, options).keyCommand)
    throw new UsageError('--key-ttl says when to run --key-command again. Give that too, or leave it out.');
  if (namesKey(given)) return given;
  const inFile = sources.read(KEY_SOURCE_OPTIONS, options);
  const usual = KEY_VARIABLES[kind];
  // The variable does not beat a key command, which may need it to mint a less powerful key.
  if (!namesKey(inFile) || inFile.keyCommand) return inFile;
  if (inFile.keyEnv === usual || !setting(sources.env, usual)) return inFile;
  warn(`${usual} is set, and beats the key that the config file names. Unset it to use the file's.`);
  return {};
}

export interface ObtainedKey {
  key: string;
  keyCommand?: PlannedKeyCommand;
  /** The key that a key command may have used to mint `key`. It must be kept from the sandbox too. */
  otherSecrets: string[];
}

/** `writable` is what a sandbox will be able to write, where that is known already. */
export async function obtainKey(
  source: KeySource,
  kind: UpstreamKind,
  env: Environment,
  writable: string[],
): Promise<ObtainedKey> {
  const ways = [source.key, source.keyFile, source.keyEnv, source.keyCommand].filter((way) => way !== undefined);
  if (ways.length > 1)
    throw new UsageError('The key was given twice. Use one of --key-file, --key-env and --key-command.');
  if (source.keyCommand === undefined) return { key: readKey(source, kind, env), otherSecrets: [] };
  const keyCommand = { ...planKeyCommand(source.keyCommand, source.keyTtl, env, writable), ranAt: Date.now() };
  const mintingKey = setting(env, KEY_VARIABLES[kind])?.trim();
  return { key: await runKeyCommand(keyCommand), keyCommand, otherSecrets: mintingKey ? [mintingKey] : [] };
}

function readKey({ key, keyFile, keyEnv }: KeySource, kind: UpstreamKind, env: Environment): string {
  if (key !== undefined) return cleanSecret(key, 'The key option');
  if (keyFile !== undefined) return readKeyFile(keyFile);
  // A provider's own variable comes first, so that a LiteLLM key that is also set is not sent to the provider.
  const usual = KEY_VARIABLES[kind];
  const name = keyEnv ?? (setting(env, usual) ? usual : KEY_VARIABLES.litellm);
  const value = setting(env, name);
  debug(`the key is looked for in ${keyEnv === undefined ? name : 'the variable that --key-env names'}`);
  if (value !== undefined) return cleanSecret(value, name);
  if (keyEnv !== undefined)
    throw new UsageError('The variable that --key-env names is not set. Export it, or use --key-file.');
  const provider = UPSTREAM_KINDS.find((other) => setting(env, KEY_VARIABLES[other]));
  if (provider)
    throw new UsageError(
      `No key was given for ${kind}. To call ${provider} directly with your ${KEY_VARIABLES[provider]}, add --upstream-kind ${provider}. Otherwise set ${usual}, or pass --key-file.`,
    );
  throw new UsageError(`No key was given. Set ${usual}, pass --key-file or --key-env, or try --upstream demo.`);
}

function readKeyFile(path: string): string {
  if (/^sk-[\w-]+$/.test(path) && realPath(path) === undefined) {
    throw new UsageError('--key-file takes the path of a file, not the key itself.');
  }
  const source = path === '-' ? 'Standard input' : `The key file ${quoted(path)}`;
  return cleanSecret(readTextFile(path, 'the key file', MAX_KEY_FILE_BYTES), source);
}

/** The key files that no sandbox may see: the one that was read, and the one that the config file names, used or not. */
export function keyFilesOf(source: KeySource, sources: Sources): string[] {
  const configured = sources.read(KEY_OPTIONS, {}).keyFile;
  const paths = [source.keyFile === '-' ? '/dev/stdin' : source.keyFile, configured === '-' ? undefined : configured];
  const realPaths = new Set(paths.flatMap((path) => (path && realPath(path)) ?? []));
  const isTerminal = (path: string): boolean => path.startsWith('/dev/pts/');
  return [...realPaths].filter((path) => !isTerminal(path));
}
