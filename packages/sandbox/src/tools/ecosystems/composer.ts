import { expandGlob } from '@llm-proxy/base';
import type { Ecosystem } from './ecosystem.ts';
import { exists, filesOf, partsOf, type HostLocations } from './host-locations.ts';

/** It holds auth.json too. */
function composerHome(host: HostLocations): string {
  const old = host.inHome('.composer');
  return host.folder('COMPOSER_HOME') ?? (exists(old) ? old : host.inConfig('composer'));
}

export const composer: Ecosystem = {
  name: 'Composer',
  tools: (host) => ({
    show: partsOf(composerHome(host), 'vendor'),
    credentialFiles: expandGlob(composerHome(host), 'vendor/*/*/.git/config'),
  }),
  markers: ['composer.json'],
  forProject: (host, project) => {
    const inHome = `${composerHome(host)}/cache`;
    const root = host.folder('COMPOSER_CACHE_DIR') ?? (exists(inHome) ? inHome : host.inCache('composer'));
    // Its clones, in `vcs`, are left out. A repository's folder is named after its address, less the password but not
    // a token that stands alone.
    const logins = [{ base: root, files: ['repo/*/*.json'], changesWith: ['repo', 'repo/*'] }];
    const leaveOut = expandGlob(root, 'repo/*').filter((folder) => /-\w{20,}-/.test(folder.slice(root.length)));
    return {
      caches: [{ root, paths: partsOf(root, 'files repo'), env: { COMPOSER_CACHE_DIR: root }, logins, leaveOut }],
      offline: {
        projectFiles: filesOf(project, 'composer.json'),
        env: { COMPOSER_DISABLE_NETWORK: '1' },
      },
    };
  },
};
