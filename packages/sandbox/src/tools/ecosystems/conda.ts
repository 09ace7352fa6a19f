import { dirname, join } from 'node:path';
import type { Ecosystem } from './ecosystem.ts';
import { below, exists, partsOf } from './machine.ts';

/** Not `pkgs`, whose lists hold the channels' tokens, nor `.condarc`, `conda-meta` or `etc`. */
const PARTS = `bin condabin lib lib64 libexec include share ssl compiler_compat etc/profile.d conda-meta/history
  x86_64-conda-linux-gnu aarch64-conda-linux-gnu`;

export const conda: Ecosystem = {
  name: 'conda',
  tools: (machine) => {
    const program = machine.folder('CONDA_EXE');
    const bases = [program && dirname(dirname(program)), machine.prefixOf('conda'), machine.prefixOf('python3')];
    const named = [...bases, machine.inHome('.conda')].filter(exists).flatMap((base) => below(join(base, 'envs'), 1));
    const prefixes = [...bases, machine.folder('CONDA_PREFIX'), ...named].filter((path) =>
      exists(`${path}/conda-meta`),
    );
    return {
      show: [...new Set(prefixes)].flatMap((prefix) => partsOf(prefix, PARTS)),
      env: {
        CONDA_ENVS_PATH: [machine.inHome('.conda/envs')].find(exists),
        ...machine.pass('CONDA_EXE CONDA_PYTHON_EXE CONDA_PREFIX CONDA_DEFAULT_ENV CONDA_SHLVL'),
      },
    };
  },
};
