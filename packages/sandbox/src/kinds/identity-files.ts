import { SANDBOX_HOME } from '../plan/places.ts';

/** The sandbox's own account files. Programs that look their user up find one, and the host's users are not shown. */
export function accountFiles(uid = process.getuid?.(), gid = process.getgid?.()): Record<string, string> {
  return {
    '/etc/passwd': `${uid === 0 ? 'root' : 'agent'}:x:${uid}:${gid}::${SANDBOX_HOME}:/bin/sh\n`,
    '/etc/group': `${gid === 0 ? 'root' : 'agent'}:x:${gid}:\n`,
    '/etc/hosts': '127.0.0.1 localhost\n',
  };
}
