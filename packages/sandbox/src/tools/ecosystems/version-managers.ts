import { join } from 'node:path';
import type { Ecosystem } from './ecosystem.ts';
import { below, exists, partsOf } from './host-locations.ts';
import { keepOfToml } from './settings-files.ts';

export const asdf: Ecosystem = {
  name: 'asdf',
  tools: (host) => {
    const data = host.folder('ASDF_DATA_DIR') ?? host.inHome('.asdf');
    if (!exists(data)) return {};
    const program = host.folder('ASDF_DIR') ?? data;
    return {
      show: [...partsOf(data, 'installs shims plugins'), ...partsOf(program, 'bin lib asdf.sh version.txt defaults')],
      installations: below(join(data, 'installs'), 2),
      env: { ASDF_DATA_DIR: data, ...host.variables('ASDF_DIR') },
      files: { '.tool-versions': host.readSettings(host.inHome('.tool-versions')) },
    };
  },
};

export const mise: Ecosystem = {
  name: 'mise',
  tools: async (host) => {
    const data = host.folder('MISE_DATA_DIR') ?? host.inData('mise');
    if (!exists(data)) return {};
    const settings = host.readSettings(host.folder('MISE_GLOBAL_CONFIG_FILE') ?? host.inConfig('mise/config.toml'));
    return {
      fresh: [data],
      show: partsOf(data, 'installs shims plugins'),
      installations: below(join(data, 'installs'), 2),
      // In the sandbox a project's file can do nothing that the agent could not.
      env: { MISE_DATA_DIR: data, MISE_TRUSTED_CONFIG_PATHS: '/', ...host.variables('MISE_ENV') },
      files: { '.config/mise/config.toml': await keepOfToml(settings, /^tools\.[^.]+(\.version)?$/) },
    };
  },
};

export const homebrew: Ecosystem = {
  name: 'Homebrew',
  tools: (host) => ({ show: partsOf(host.folder('HOMEBREW_PREFIX'), 'bin sbin lib include share opt Cellar') }),
};

/** Where GitHub's and Azure's set-up steps install, as `TOOL/VERSION/ARCHITECTURE`. */
export const toolCache: Ecosystem = {
  name: "the runner's tool cache",
  tools: (host) => {
    const folders = [host.folder('RUNNER_TOOL_CACHE'), host.folder('AGENT_TOOLSDIRECTORY')].filter(exists);
    return {
      show: folders,
      installations: folders.flatMap((folder) => below(folder, 3)),
      env: host.variables('RUNNER_TOOL_CACHE LD_LIBRARY_PATH PKG_CONFIG_PATH'),
    };
  },
};
