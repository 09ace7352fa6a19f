import { SANDBOX_HOME } from '../plan/places.ts';

export interface Identity {
  uid: number;
  gid: number;
  name: string | undefined;
  shell: string;
  hostname: string;
}

export const ownIds = (): Pick<Identity, 'uid' | 'gid'> => ({
  uid: process.getuid?.() ?? 0,
  gid: process.getgid?.() ?? 0,
});

/** The text of /etc/hosts. It has only IPv4, since that is where the bridge and the services listen. */
export const hostsFile = (hostname: string): string =>
  `127.0.0.1 localhost\n127.0.0.1 ${hostname.replace(/\s/g, '')}\n`;

/**
 * Files for /etc, by path. They let a program look up its own user and host name, and show none of the host's other users.
 */
export function identityFiles({ uid, gid, name = '', shell, hostname }: Identity): Record<string, string> {
  // A container's user is never root, though root may have started it.
  const ownName = /^[\w.@-]+$/.test(name) && name !== 'root' ? name : 'agent';
  return {
    '/etc/passwd': `${uid === 0 ? 'root' : ownName}:x:${uid}:${gid}::${SANDBOX_HOME}:${shell}\n`,
    '/etc/group': `${gid === 0 ? 'root' : ownName}:x:${gid}:\n`,
    '/etc/hosts': hostsFile(hostname),
  };
}
