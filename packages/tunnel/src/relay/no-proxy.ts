// Finds the hosts that a container reaches directly, around the gateway: private ranges, a few domains, its registries.
import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';
import { homeOf, setting, type Environment } from '@llm-proxy/base';
import { execa } from 'execa';
import ipaddr from 'ipaddr.js';
import { LOOPBACK } from './proxy-env.ts';

const LOOKUP_TIMEOUT_MS = 4000;
const PRIVATE_RANGES = ['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16'];

/** Clients disagree on how to name a domain with its subdomains, so each gets all three spellings. */
const spellings = (domain: string): string[] => [domain, `.${domain}`, `*.${domain}`];

export interface ContainerSettings {
  /** The hosts that need no credential from the gateway, and so go around it. */
  direct: string[];
  npmCaFile: string | undefined;
}

/** `given` replaces the default list, though loopback stays. */
export async function readContainer(env: Environment, given: string[] | undefined): Promise<ContainerSettings> {
  const [npm, pip] = await Promise.all([
    outputOf(env, 'npm', 'config', 'list', '--json', '--no-update-notifier'),
    given ? [] : pipIndexes(env),
  ]);
  const settings = [...(npm.match(/"(@[^"]+:)?registry": ".*"/g) ?? []), ...pip, ...cargoRegistries(env)];
  const urls = settings.flatMap((text) => text.match(/https?:\/\/[^\s'"()\\]+/g) ?? []);
  const registries = urls.flatMap((url) => (URL.canParse(url) ? new URL(url).hostname : []));
  const domains = ['anthropic.com', 'github.com', 'githubusercontent.com'].flatMap(spellings);
  return {
    direct: [...LOOPBACK, ...(given ?? [...PRIVATE_RANGES, ...domains, ...registries])],
    npmCaFile: /"cafile": "(.*)"/.exec(npm)?.[1],
  };
}

export const ownNoProxy = (env: Environment): string[] =>
  ['NO_PROXY', 'no_proxy'].flatMap((name) => setting(env, name)?.split(/[\s,]+/) ?? []).filter(Boolean);

/** Whether a NO_PROXY list covers a host. For a wildcard host, whether it covers any name under the wildcard. */
export function isListed(list: string[], host: string): boolean {
  return list.some((entry) => {
    if (ipaddr.isValidCIDR(entry) && isIP(host)) {
      const address = ipaddr.parse(host);
      const range = ipaddr.parseCIDR(entry);
      return address.kind() === range[0].kind() && address.match(range);
    }
    const name = entry.toLowerCase().replace(/^\*?\./, '');
    return entry === '*' || `.${host}`.endsWith(`.${name}`) || (host.startsWith('*.') && name.endsWith(host.slice(1)));
  });
}

/** Empty if the tool is missing or slow. The tool runs in /, so that no project's settings files apply. */
async function outputOf(env: Environment, file: string, ...args: string[]): Promise<string> {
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

async function pipIndexes(env: Environment): Promise<string[]> {
  // Only pip's help shows the index in force when none is configured.
  const [help, config] = await Promise.all([
    outputOf(env, 'python3', '-m', 'pip', 'install', '--help'),
    outputOf(env, 'python3', '-m', 'pip', 'config', 'list'),
  ]);
  return [...(help.match(/--index-url <url>[^(]*\(default\s+\S+/) ?? []), ...(config.match(/index-url=.*/g) ?? [])];
}

function cargoRegistries(env: Environment): string[] {
  const variables = Object.entries(env).flatMap(([name, value]) =>
    /^CARGO_REGISTRIES_\w+_INDEX$/.test(name) ? (value ?? []) : [],
  );
  const files = ['config.toml', 'config'].flatMap((name) => {
    try {
      const cargoHome = setting(env, 'CARGO_HOME') ?? join(homeOf(env), '.cargo');
      const config = readFileSync(join(cargoHome, name), 'utf8');
      return config.match(/^[^#\n]*\b(registry|index)\s*=\s*\S+/gm) ?? [];
    } catch {
      return [];
    }
  });
  return [...variables, ...files];
}
