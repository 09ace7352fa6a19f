// The sandbox has no ssh key and no way out but HTTPS. So git there fetches an ssh address by https.
import { withoutLogins } from '@llm-proxy/base';
import type { Setting } from './repository.ts';

/** Up to where the repository's path begins: `ssh://git@host:22/` or `git@host:`. */
const SSH_START = /^(?:ssh:\/\/(?:[\w.-]+@)?([\w.-]+)(?::\d+)?\/|(?:[\w.-]+@)?([\w-]+(?:\.[\w-]+)+):(?!\/\/))/;

/** An ssh address as its start, and the https address to put in that start's place. */
function splitSsh(address: string): { start: string; https: string } | undefined {
  const [start, hostOfUrl, host = hostOfUrl] = SSH_START.exec(address) ?? [];
  // A forwarded port may be a real ssh server.
  return start && host && !/^(localhost|127\.[\d.]+)$/.test(host) ? { start, https: `https://${host}/` } : undefined;
}

/** Git's `insteadOf` settings for the repository's remotes, for the allowed hosts, and from the user's own. */
export function httpsInsteadOfSsh(settings: Setting[], egressHosts: string[]): Pick<Setting, 'key' | 'value'>[] {
  const rewrites = new Map<string, string>();
  const remotes = settings.filter(({ key }) => /^(remote|submodule)\..+\.url$/.test(key)).map(({ value }) => value);
  const ofHosts = egressHosts.flatMap((host) => [`git@${host}:`, `ssh://git@${host}/`]);
  for (const { start, https } of [...remotes, ...ofHosts].flatMap((address) => splitSsh(address) ?? []))
    rewrites.set(start, https);

  // Git rewrites an address only once, so one of the user's that leads to ssh must lead to https at once.
  for (const { key, value } of settings) {
    const [, base = ''] = /^url\.(.+)\.insteadof$/.exec(key) ?? [];
    const ssh = splitSsh(base);
    const https = ssh ? ssh.https + base.slice(ssh.start.length) : withoutLogins(base);
    if (https.startsWith('https://')) rewrites.set(/^https?:/.test(value) ? withoutLogins(value) : value, https);
  }
  return [...rewrites].map(([start, https]) => ({ key: `url.${https}.insteadof`, value: start }));
}
