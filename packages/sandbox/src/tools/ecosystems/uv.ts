import type { Ecosystem } from './ecosystem.ts';
import { exists } from './machine.ts';
import { keepOfToml, readPairs } from './settings-files.ts';

/** With another index than its lock file names, `uv run` would resolve the project anew. */
const VARIABLES = `UV_DEFAULT_INDEX UV_INDEX UV_INDEX_URL UV_EXTRA_INDEX_URL UV_INDEX_STRATEGY UV_EXCLUDE_NEWER UV_PYTHON
  UV_PYTHON_PREFERENCE UV_PROJECT_ENVIRONMENT UV_FROZEN UV_LOCKED UV_NO_SYNC UV_OFFLINE`;
const SETTINGS =
  /^((extra-)?index-url|index\.(name|url|default|explicit|format)|index-strategy|exclude-newer|python-preference|resolution|prerelease|offline)$/;

export const uv: Ecosystem = {
  name: 'uv',
  tools: (machine) => {
    const pythons = machine.folder('UV_PYTHON_INSTALL_DIR') ?? machine.inData('uv/python');
    return { show: [pythons], env: { UV_PYTHON_INSTALL_DIR: [pythons].find(exists) } };
  },
  markers: ['uv.lock', 'uv.toml', 'pyproject.toml', 'requirements.txt'],
  forProject: async (machine) => {
    const paths = [machine.folder('UV_CONFIG_FILE'), machine.inConfig('uv/uv.toml'), '/etc/uv/uv.toml'];
    const settings = paths.map((path) => machine.settings(path)).find((text) => text !== undefined);
    const cache =
      machine.folder('UV_CACHE_DIR') ?? machine.path(readPairs(settings).get('cache-dir')) ?? machine.inCache('uv');
    return {
      // No hard link can reach from the cache into the project.
      caches: [{ paths: [cache], env: { UV_CACHE_DIR: cache, UV_LINK_MODE: 'copy' } }],
      env: machine.pass(VARIABLES),
      files: { '.config/uv/uv.toml': await keepOfToml(settings, SETTINGS) },
    };
  },
};
