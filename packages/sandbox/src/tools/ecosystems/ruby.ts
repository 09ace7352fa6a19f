import { join } from 'node:path';
import type { Ecosystem } from './ecosystem.ts';
import { below, exists, ifExists, partsOf, type HostLocations } from './host-locations.ts';

/** The folders in which the user's gems are installed. RubyGems keeps its API keys above them. */
function gemHomes(host: HostLocations): string[] {
  const named = [host.variable('GEM_HOME'), ...(host.variable('GEM_PATH')?.split(':') ?? [])].map((path) =>
    host.path(path),
  );
  const users = [host.inHome('.gem/ruby'), host.inData('gem/ruby')].flatMap((folder) => below(folder, 1));
  return [...new Set([...named, ...users])].filter(exists);
}

export const ruby: Ecosystem = {
  name: 'Ruby',
  tools: (host) => {
    const homes = gemHomes(host);
    const rbenv = host.folder('RBENV_ROOT') ?? host.inHome('.rbenv');
    return {
      show: [
        ...homes.flatMap((home) => partsOf(home, 'bin gems specifications extensions plugins')),
        ...partsOf(rbenv, 'bin libexec shims versions version plugins rbenv.d'),
      ],
      installations: below(join(rbenv, 'versions'), 1),
      env: {
        // With a colon at its end, the system's gems are found too.
        GEM_PATH: homes.length > 0 ? `${homes.join(':')}:` : undefined,
        RBENV_ROOT: ifExists(rbenv),
        ...host.variables('RBENV_VERSION'),
      },
    };
  },
  markers: ['Gemfile'],
  forProject: (host) => ({
    // Bundler's gems from git.
    caches: gemHomes(host).map((home) => ({
      paths: [join(home, 'bundler')],
      worksReadOnly: true,
      logins: [{ base: home, files: ['bundler/gems/*/.git/config', 'bundler/gems/*/.git/FETCH_HEAD'] }],
    })),
    env: { GEM_HOME: ifExists(host.folder('GEM_HOME') ?? '') },
  }),
};
