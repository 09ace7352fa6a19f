import { cleanSecret, quoted, readTextFile, realPath, setting, UsageError, type Environment } from '@llm-proxy/base';
import type { UpstreamKind } from '@llm-proxy/host';
import { KEY_OPTIONS } from '../options/declared.ts';
import type { ProxyOptions } from '../options/library-types.ts';
import type { Sources } from '../options/sources.ts';

const MAX_KEY_FILE_BYTES = 64 * 1024;

const KEY_VARIABLES: Record<UpstreamKind, string> = {
  litellm: 'LITELLM_MASTER_KEY',
  anthropic: 'ANTHROPIC_API_KEY',
  openai: 'OPENAI_API_KEY',
};

/** Where the key is. With none of the three, it is in the usual variable. */
export type KeySource = Pick<ProxyOptions, 'key' | 'keyFile' | 'keyEnv'>;

export const namesKey = (source: KeySource): boolean => (source.key ?? source.keyFile ?? source.keyEnv) !== undefined;

/** The ways to give the key are one setting, so a flag for one beats the file's line for another. */
export function chooseKeySource(
  options: ProxyOptions,
  kind: UpstreamKind,
  sources: Sources,
  warn: (message: string) => void,
): KeySource {
  const given = { key: options.key, ...sources.withoutFile.read(KEY_OPTIONS, options) };
  if (namesKey(given)) return given;
  const inFile = sources.read(KEY_OPTIONS, {});
  const usual = KEY_VARIABLES[kind];
  if (!namesKey(inFile) || inFile.keyEnv === usual || !setting(sources.env, usual)) return inFile;
  warn(`${usual} is set, and beats the key that the config file names. Unset it to use the file's.`);
  return {};
}

export function readKey({ key, keyFile, keyEnv }: KeySource, kind: UpstreamKind, env: Environment): string {
  if ([key, keyFile, keyEnv].filter((source) => source !== undefined).length > 1) {
    throw new UsageError('The key was given twice. Use one of --key-file and --key-env.');
  }
  if (key !== undefined) return cleanSecret(key, 'The key option');
  if (keyFile !== undefined) return readKeyFile(keyFile);
  // A provider's own variable comes first, so that a LiteLLM key lying about is not sent to it.
  const usual = KEY_VARIABLES[kind];
  const name = keyEnv ?? (setting(env, usual) ? usual : KEY_VARIABLES.litellm);
  const value = setting(env, name);
  if (value !== undefined) return cleanSecret(value, name);
  if (keyEnv !== undefined)
    throw new UsageError('The variable that --key-env names is not set. Export it, or use --key-file.');
  throw new UsageError(`No key was given. Set ${usual}, pass --key-file or --key-env, or try --upstream demo.`);
}

function readKeyFile(path: string): string {
  if (/^sk-[\w-]+$/.test(path) && realPath(path) === undefined) {
    throw new UsageError('--key-file takes the path of a file, not the key itself.');
  }
  const source = path === '-' ? 'Standard input' : `The key file ${quoted(path)}`;
  return cleanSecret(readTextFile(path, 'the key file', MAX_KEY_FILE_BYTES), source);
}

/** The files that no sandbox may see: the one that was read, and the config file's even if it was not. */
export function keyFilesOf(source: KeySource, sources: Sources): string[] {
  const unused = sources.read(KEY_OPTIONS, {}).keyFile;
  const paths = [source.keyFile === '-' ? '/dev/stdin' : source.keyFile, unused === '-' ? undefined : unused];
  return [...new Set(paths.flatMap((path) => (path && realPath(path)) ?? []))].filter(
    (path) => !path.startsWith('/dev/pts/'),
  );
}
