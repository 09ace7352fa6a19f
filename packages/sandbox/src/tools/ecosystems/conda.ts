import { dirname, join } from 'node:path';
import type { Ecosystem } from './ecosystem.ts';
import { below, exists, ifExists, partsOf } from './host-locations.ts';

/**
 * The parts to show. They leave out `pkgs`, whose lists hold channels' tokens, `.condarc`, and most of `conda-meta` and
 * `etc`.
 */
const PARTS = `bin condabin lib lib64 libexec include share ssl compiler_compat etc/profile.d conda-meta/history
  x86_64-conda-linux-gnu aarch64-conda-linux-gnu`;

export const conda: Ecosystem = {
  name: 'conda',
  tools: (host) => {
    const program = host.folder('CONDA_EXE');
    const bases = [program && dirname(dirname(program)), host.prefixOf('conda'), host.prefixOf('python3')];
    const named = [...bases, host.inHome('.conda')].filter(exists).flatMap((base) => below(join(base, 'envs'), 1));
    const prefixes = [...bases, host.folder('CONDA_PREFIX'), ...named].filter((path) => exists(`${path}/conda-meta`));
    return {
      show: [...new Set(prefixes)].flatMap((prefix) => partsOf(prefix, PARTS)),
      env: {
        CONDA_ENVS_PATH: ifExists(host.inHome('.conda/envs')),
        ...host.variables('CONDA_EXE CONDA_PYTHON_EXE CONDA_PREFIX CONDA_DEFAULT_ENV CONDA_SHLVL'),
      },
    };
  },
};
