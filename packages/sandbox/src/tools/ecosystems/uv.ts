import { hostsAfter } from '../offline.ts';
import type { Ecosystem } from './ecosystem.ts';
import { filesOf, ifExists } from './host-locations.ts';
import { keepOfToml, readPairs } from './settings-files.ts';

/** With another index than its lock file names, `uv run` would resolve the project anew. */
const VARIABLES = `UV_DEFAULT_INDEX UV_INDEX UV_INDEX_URL UV_EXTRA_INDEX_URL UV_INDEX_STRATEGY UV_EXCLUDE_NEWER UV_PYTHON
  UV_PYTHON_PREFERENCE UV_PROJECT_ENVIRONMENT UV_FROZEN UV_LOCKED UV_NO_SYNC UV_OFFLINE`;
const SETTINGS =
  /^((extra-)?index-url|index\.(name|url|default|explicit|format)|index-strategy|exclude-newer|python-preference|resolution|prerelease|offline)$/;
const RECORDS = [
  'simple-v*/index/*/*.rkyv',
  ...['wheels', 'sdists'].flatMap((kind) => ['url', 'index'].map((from) => `${kind}-v*/${from}/*/*/*.http`)),
  'wheels-v*/*/*/*/*.msgpack',
  'sdists-v*/url/*/*.http',
  'sdists-v*/index/*/*/*/*.http',
];

export const uv: Ecosystem = {
  name: 'uv',
  tools: (host) => {
    const pythons = host.folder('UV_PYTHON_INSTALL_DIR') ?? host.inData('uv/python');
    return { show: [pythons], env: { UV_PYTHON_INSTALL_DIR: ifExists(pythons) } };
  },
  markers: ['uv.lock', 'uv.toml', 'pyproject.toml', 'requirements.txt'],
  forProject: async (host, project) => {
    const paths = [host.folder('UV_CONFIG_FILE'), host.inConfig('uv/uv.toml'), '/etc/uv/uv.toml'];
    const settings = paths.map((path) => host.readSettings(path)).find((text) => text !== undefined);
    const cache = host.folder('UV_CACHE_DIR') ?? host.path(readPairs(settings).get('cache-dir')) ?? host.inCache('uv');
    const logins = [
      {
        base: cache,
        files: ['git-v*/db/*/.git/config', 'git-v*/db/*/.git/FETCH_HEAD'],
        changesWith: ['git-v*/db', 'git-v*/db/*/.git'],
      },
      // What came from a direct address or from another index than the default.
      { base: cache, files: RECORDS, changesWith: ['*-v*/url', '*-v*/index', '*-v*/index/*', '*-v*/index/*/*'] },
    ];
    const sources = {
      registries: () => hostsAfter('registry = "', filesOf(project, 'uv.lock')),
      projectFiles: filesOf(project, 'uv.lock uv.toml pyproject.toml requirements.txt'),
    };
    return {
      // No hard link can reach from the cache into the project.
      caches: [{ paths: [cache], env: { UV_CACHE_DIR: cache, UV_LINK_MODE: 'copy' }, logins }],
      env: host.variables(VARIABLES),
      files: { '.config/uv/uv.toml': await keepOfToml(settings, SETTINGS) },
      offline: { ...sources, env: { UV_OFFLINE: '1' } },
      // In a copy at another path uv would build the project again, and its cache is empty there.
      withoutMounts: { offline: { ...sources, env: { UV_NO_SYNC: '1' } } },
    };
  },
};
