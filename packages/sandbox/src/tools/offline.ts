// Tells each ecosystem's tools whether they are offline. A tool that does not know tries its registry first, even for
// what it has cached, and fails or waits for a minute.
import { readFileSync } from 'node:fs';
import { statOf } from '@llm-proxy/base';
import type { HostView } from '../plan/sandbox.ts';

/** A lock file can be large. */
const MAX_FILE_BYTES = 16 * 1024 * 1024;
/** A line that may say where a package comes from. A project's home page, say, is on no such line. */
const NAMES_A_SOURCE =
  /git|index|registry|url|source|resolved|tarball|proxy|mirror|repositor(y|ies)_|@ ?https?:|^\s*-|^\s*https?:/i;
const ADDRESS = /(?:\/\/(?:[^\s/@"']*@)?|\bgit@)([\w.-]+)(?::(\d+))?/g;
const LOOPBACK = /^(localhost|127\.[\d.]+)$/;

/** What a sandbox can reach besides the proxy. */
export interface WaysOut {
  /** The names and wildcards of its egress rules. */
  hosts: string[];
  forwardedPorts: number[];
}

export interface OfflineSettings {
  env: Record<string, string>;
  files: Record<string, string>;
  notesOnChange: Record<string, string>;
}

/** `usersWords` are the command and the values of `--env`, which may name a registry too. */
export function offlineSettings(modes: HostView['offline'], waysOut: WaysOut, usersWords: string[]): OfflineSettings {
  const settings: OfflineSettings = { env: {}, files: {}, notesOnChange: {} };
  for (const mode of modes) {
    const hasCacheFirstMode = waysOut.hosts.length > 0 && mode.cacheFirst !== undefined;
    const isOffline = !hasCacheFirstMode && !canReachASource(mode, waysOut, usersWords);
    const env = Object.entries((isOffline ? mode.env : mode.cacheFirst) ?? {});
    for (const [name, value] of env) if (value !== undefined) settings.env[name] = value;
    if (!isOffline) continue;
    Object.assign(settings.files, mode.files);
    Object.assign(settings.notesOnChange, mode.notesOnChange);
  }
  return settings;
}

/** The project's files only choose whether a tool tries the network. What it can reach is decided elsewhere. */
function canReachASource(
  mode: HostView['offline'][0],
  { hosts, forwardedPorts }: WaysOut,
  usersWords: string[],
): boolean {
  if (hosts.length + forwardedPorts.length === 0) return false;
  const isAllowed = (host: string): boolean =>
    hosts.some((rule) => (rule.startsWith('*') ? host.endsWith(rule.slice(1)) : host === rule));
  if (hosts.length > 0) {
    const registries = mode.registries?.() ?? [];
    if (registries.length === 0 || registries.some(isAllowed)) return true;
  }

  const projectLines = mode.projectFiles.flatMap((path) => textOf(path).split('\n'));
  const text = [mode.settings, ...usersWords, ...projectLines.filter(namesASource)].join('\n');
  return [...text.matchAll(ADDRESS)].some(([, host = '', port]) =>
    LOOPBACK.test(host) ? forwardedPorts.includes(Number(port)) : isAllowed(host.toLowerCase()),
  );
}

/** The hosts of the addresses that follow `lead` in these files. */
export const hostsAfter = (lead: string, files: string[]): string[] =>
  files.flatMap((path) =>
    textOf(path)
      .split(lead)
      .slice(1)
      .flatMap((rest) => /^https?:\/\/(?:[^\s/@"]*@)?([\w.-]+)/.exec(rest)?.[1] ?? []),
  );

/** The address itself is no sign: "github.com" holds "git". */
const namesASource = (line: string): boolean => NAMES_A_SOURCE.test(line.replace(/\/\/\S+/g, ''));

function textOf(path: string): string {
  const stats = statOf(path);
  try {
    return stats?.isFile() && stats.size <= MAX_FILE_BYTES ? readFileSync(path, 'latin1') : '';
  } catch {
    return '';
  }
}
