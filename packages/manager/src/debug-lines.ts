// The lines that --debug prints about versions and options.
import { spawnSync } from 'node:child_process';
import { release } from 'node:os';
import { debug, isDebugging, requireProgram, VERSION, type Environment } from '@llm-proxy/base';
import { keyOf, type Option, type Options } from './options/option.ts';
import type { Sources } from './options/sources.ts';

const VERSION_FLAGS: Record<string, string> = { socat: '-V' };
const VERSION_TIMEOUT_MS = 5000;

export function debugVersions(): void {
  const user = `uid ${process.getuid?.()}`;
  debug(`version ${VERSION}, Node ${process.version}, ${process.platform} ${release()} ${process.arch}, ${user}`);
}

/** `writable` is where an agent could have left a program of the same name, which must not be run. */
export function debugProgramVersions(names: string[], env: Environment, writable: string[]): void {
  if (!isDebugging()) return;
  for (const name of names) {
    try {
      const path = requireProgram(name, name, env, writable);
      const options = { env: {}, cwd: '/', encoding: 'utf8', timeout: VERSION_TIMEOUT_MS } as const;
      const { stdout } = spawnSync(path, [VERSION_FLAGS[name] ?? '--version'], options);
      debug(`${path}: ${/^.*\d+\.\d+.*/m.exec(stdout)?.[0] ?? 'no version'}`);
    } catch {
      debug(`${name}: not found`);
    }
  }
}

/** Says where each option that is set came from. Text can hold a secret, so only numbers and choices are shown. */
export function debugOptions(options: Options, given: object, sources: Sources): void {
  if (!isDebugging()) return;
  debug(`config file: ${sources.file?.path ?? 'none'}`);
  for (const [name, option] of Object.entries(options)) {
    const origins = sources.originsOf(name, option, (given as Record<string, unknown>)[name]);
    if (origins.length === 0) continue;
    debug(`option ${keyOf(option)}${shownValue(name, option, given, sources)}: from ${origins.join(' and ')}`);
  }
}

function shownValue(name: string, option: Option, given: object, sources: Sources): string {
  const value = sources.read({ [name]: option }, given as Record<string, unknown>)[name];
  const isChoice = option.kind.schema !== undefined && 'enum' in option.kind.schema;
  return isChoice || typeof value === 'number' || typeof value === 'boolean' ? ` = ${String(value)}` : '';
}
