import { SANDBOX_HOME } from '../plan/places.ts';

export interface Identity {
  uid: number;
  gid: number;
  shell: string;
  hostname: string;
}

/** Only IPv4, since that is where the bridge and the services listen. */
export const hostsFile = (hostname: string): string =>
  `127.0.0.1 localhost\n127.0.0.1 ${hostname.replace(/\s/g, '')}\n`;

/** Programs that look up their user or their machine find one, and the host's users are not shown. */
export function identityFiles({ uid, gid, shell, hostname }: Identity): Record<string, string> {
  return {
    '/etc/passwd': `${uid === 0 ? 'root' : 'agent'}:x:${uid}:${gid}::${SANDBOX_HOME}:${shell}\n`,
    '/etc/group': `${gid === 0 ? 'root' : 'agent'}:x:${gid}:\n`,
    '/etc/hosts': hostsFile(hostname),
  };
}
