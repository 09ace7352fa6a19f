import { lstatSync, readdirSync, readlinkSync } from 'node:fs';
import { realPath } from '@llm-proxy/base';
import type { HostView, Link, Mount } from '../plan/sandbox.ts';

const TOP_FOLDERS = ['/usr', '/bin', '/sbin', '/lib', '/lib32', '/lib64', '/libx32', '/nix/store'];

/** /etc is shown by list: it holds secrets, and a sandbox started by root could read them as their owner. */
const ETC_ENTRIES =
  /^(alternatives|ld\.so\.(cache|conf|conf\.d)|localtime|timezone|os-release|debian_version|protocols|services|mime\.types|terminfo|inputrc|fonts|crypto-policies|python3[\d.]*|java-.*)$/;
const TRUST_STORES = [
  '/etc/ssl/certs',
  '/etc/ssl/cert.pem',
  '/etc/ssl/openssl.cnf',
  '/etc/pki/tls/certs',
  '/etc/pki/ca-trust',
];

/** What every sandbox made from the host's own files shows, read-only. */
export function systemFolders(): Pick<HostView, 'mounts' | 'links'> {
  const mounts: Mount[] = [];
  const links: Link[] = [];
  const etc = readdirSync('/etc').flatMap((name) => (ETC_ENTRIES.test(name) ? [`/etc/${name}`] : []));
  for (const target of [...TOP_FOLDERS, ...etc, ...TRUST_STORES]) {
    const source = realPath(target);
    if (source?.startsWith('/usr/') && lstatSync(target).isSymbolicLink())
      links.push({ target, pointsTo: readlinkSync(target) });
    else if (source) mounts.push({ source, target, writable: false });
  }
  return { mounts, links };
}
