import { cleanSecret, quoted, readTextFile, realPath, setting, UsageError, type Environment } from '@llm-proxy/base';
import type { ProxyOptions } from '../options/library-types.ts';

const MAX_KEY_FILE_BYTES = 64 * 1024;

export interface Key {
  value: string;
  /** The file that it came from, which no sandbox may see. */
  file?: string;
}

const PROVIDER_VARIABLES = { litellm: 'LITELLM_MASTER_KEY', anthropic: 'ANTHROPIC_API_KEY', openai: 'OPENAI_API_KEY' };

export function readKey({ key, keyFile, keyEnv, upstreamKind = 'litellm' }: ProxyOptions, env: Environment): Key {
  if ([key, keyFile, keyEnv].filter((source) => source !== undefined).length > 1) {
    throw new UsageError('The key was given twice. Use one of --key-file and --key-env.');
  }
  if (key !== undefined) return { value: cleanSecret(key, 'The key option') };
  if (keyFile !== undefined) return readKeyFile(keyFile);
  // The value is not repeated: the usual mistake is to pass the key itself.
  if (keyEnv !== undefined && !/^[A-Za-z_]\w*$/.test(keyEnv)) {
    throw new UsageError('--key-env takes the name of a variable, not its value.');
  }
  // A provider's own variable comes first, so that a LiteLLM key lying about is not sent to it.
  const usual = PROVIDER_VARIABLES[upstreamKind];
  const name = keyEnv ?? (setting(env, usual) ? usual : PROVIDER_VARIABLES.litellm);
  const value = setting(env, name);
  if (value !== undefined) return { value: cleanSecret(value, name) };
  if (keyEnv !== undefined)
    throw new UsageError('The variable that --key-env names is not set. Export it, or use --key-file.');
  throw new UsageError(`No key was given. Set ${usual}, pass --key-file or --key-env, or try --upstream demo.`);
}

function readKeyFile(path: string): Key {
  if (/^sk-[\w-]+$/.test(path) && realPath(path) === undefined) {
    throw new UsageError('--key-file takes the path of a file, not the key itself.');
  }
  const source = path === '-' ? 'Standard input' : `The key file ${quoted(path)}`;
  const value = cleanSecret(readTextFile(path, 'the key file', MAX_KEY_FILE_BYTES), source);
  const file = realPath(path === '-' ? '/dev/stdin' : path);
  return { value, file: file?.startsWith('/dev/pts/') ? undefined : file };
}
