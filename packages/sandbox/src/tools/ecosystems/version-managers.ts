import { join } from 'node:path';
import type { Ecosystem } from './ecosystem.ts';
import { below, exists, partsOf } from './machine.ts';
import { keepOfToml } from './settings-files.ts';

export const asdf: Ecosystem = {
  name: 'asdf',
  tools: (machine) => {
    const data = machine.folder('ASDF_DATA_DIR') ?? machine.inHome('.asdf');
    if (!exists(data)) return {};
    const program = machine.folder('ASDF_DIR') ?? data;
    return {
      show: [...partsOf(data, 'installs shims plugins'), ...partsOf(program, 'bin lib asdf.sh version.txt defaults')],
      installations: below(join(data, 'installs'), 2),
      env: { ASDF_DATA_DIR: data, ...machine.pass('ASDF_DIR') },
      files: { '.tool-versions': machine.settings(machine.inHome('.tool-versions')) },
    };
  },
};

export const mise: Ecosystem = {
  name: 'mise',
  tools: async (machine) => {
    const data = machine.folder('MISE_DATA_DIR') ?? machine.inData('mise');
    if (!exists(data)) return {};
    const settings = machine.settings(
      machine.folder('MISE_GLOBAL_CONFIG_FILE') ?? machine.inConfig('mise/config.toml'),
    );
    return {
      fresh: [data],
      show: partsOf(data, 'installs shims plugins'),
      installations: below(join(data, 'installs'), 2),
      // In the sandbox a project's file can do nothing that the agent could not.
      env: { MISE_DATA_DIR: data, MISE_TRUSTED_CONFIG_PATHS: '/', ...machine.pass('MISE_ENV') },
      files: { '.config/mise/config.toml': await keepOfToml(settings, /^tools\.[^.]+(\.version)?$/) },
    };
  },
};

export const homebrew: Ecosystem = {
  name: 'Homebrew',
  tools: (machine) => ({ show: partsOf(machine.folder('HOMEBREW_PREFIX'), 'bin sbin lib include share opt Cellar') }),
};

/** Where GitHub's and Azure's set-up steps install, as `TOOL/VERSION/ARCHITECTURE`. */
export const toolCache: Ecosystem = {
  name: "the runner's tool cache",
  tools: (machine) => {
    const folders = [machine.folder('RUNNER_TOOL_CACHE'), machine.folder('AGENT_TOOLSDIRECTORY')].filter(exists);
    return {
      show: folders,
      installations: folders.flatMap((folder) => below(folder, 3)),
      env: machine.pass('RUNNER_TOOL_CACHE LD_LIBRARY_PATH PKG_CONFIG_PATH'),
    };
  },
};
