import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { homeOf, setting, type Environment } from '@llm-proxy/base';
import { execa } from 'execa';
import { LOOPBACK } from './proxy-env.ts';

const LOOKUP_TIMEOUT_MS = 4000;
const PRIVATE_RANGES = ['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16'];

/** Clients disagree on how to name a domain with its subdomains, so each gets all three spellings. */
const spellings = (domain: string): string[] => [domain, `.${domain}`, `*.${domain}`];

/** What needs no credential from the gateway, and so goes direct. */
export async function defaultNoProxy(env: Environment): Promise<string[]> {
  const domains = ['anthropic.com', 'github.com', 'githubusercontent.com'].flatMap(spellings);
  const settings = await Promise.all([npmRegistries(env), pipIndexes(env), cargoRegistries(env)]);
  const urls = settings.flat().flatMap((text) => text.match(/https?:\/\/[^\s'"()\\]+/g) ?? []);
  const registries = urls.flatMap((url) => (URL.canParse(url) ? new URL(url).hostname : []));
  return [...new Set([...LOOPBACK, ...PRIVATE_RANGES, ...domains, ...registries])];
}

/** A tool that is missing or slow says nothing. It runs in /, where no project's files can steer it. */
async function ask(env: Environment, file: string, ...args: string[]): Promise<string> {
  const options = {
    env: { ...env, COLUMNS: '1000' },
    extendEnv: false,
    cwd: '/',
    stdin: 'ignore',
    timeout: LOOKUP_TIMEOUT_MS,
    reject: false,
  } as const;
  return (await execa(file, args, options)).stdout ?? '';
}

async function npmRegistries(env: Environment): Promise<string[]> {
  return (
    (await ask(env, 'npm', 'config', 'list', '--json', '--no-update-notifier')).match(/"(@[^"]+:)?registry": ".*"/g) ??
    []
  );
}

async function pipIndexes(env: Environment): Promise<string[]> {
  // Only its help shows the index in force when none is configured.
  const [help, config] = await Promise.all([
    ask(env, 'python3', '-m', 'pip', 'install', '--help'),
    ask(env, 'python3', '-m', 'pip', 'config', 'list'),
  ]);
  return [...(help.match(/--index-url <url>[^(]*\(default\s+\S+/) ?? []), ...(config.match(/index-url=.*/g) ?? [])];
}

function cargoRegistries(env: Environment): string[] {
  const variables = Object.entries(env).flatMap(([name, value]) =>
    /^CARGO_REGISTRIES_\w+_INDEX$/.test(name) ? (value ?? []) : [],
  );
  const files = ['config.toml', 'config'].flatMap((name) => {
    try {
      return (
        readFileSync(join(setting(env, 'CARGO_HOME') ?? join(homeOf(env), '.cargo'), name), 'utf8').match(
          /^[^#\n]*\b(registry|index)\s*=\s*\S+/gm,
        ) ?? []
      );
    } catch {
      return [];
    }
  });
  return [...variables, ...files];
}
