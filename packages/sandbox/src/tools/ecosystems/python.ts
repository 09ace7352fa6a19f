import { join } from 'node:path';
import { childrenOf, withoutLogins } from '@llm-proxy/base';
import type { Ecosystem } from './ecosystem.ts';
import { below, exists, partsOf, type Machine } from './machine.ts';

/** pip's own settings files stay outside, since they hold logins. The indexes that they name go in. */
function indexesOf(machine: Machine): Record<string, string | undefined> {
  const files = [
    machine.folder('PIP_CONFIG_FILE'),
    machine.inConfig('pip/pip.conf'),
    machine.inHome('.pip/pip.conf'),
    '/etc/pip.conf',
  ];
  const text = files.map((path) => machine.settings(path) ?? '').join('\n');
  const given = machine.pass('PIP_INDEX_URL PIP_EXTRA_INDEX_URL');
  const inFiles = (key: string): string | undefined => {
    const urls = new RegExp(`^${key}[ \\t]*[=:](.*(\\n[ \\t]+\\S.*)*)`, 'm').exec(text)?.[1];
    return urls && withoutLogins(urls).trim().replace(/\s+/g, ' ');
  };
  return {
    PIP_INDEX_URL: given.PIP_INDEX_URL ?? inFiles('index[-_]url'),
    PIP_EXTRA_INDEX_URL: given.PIP_EXTRA_INDEX_URL ?? inFiles('extra[-_]index[-_]url'),
  };
}

export const python: Ecosystem = {
  name: 'pip',
  tools: (machine) => {
    // All of pyenv's versions are shown, so that a venv or a version file has only to pick one.
    const pyenv = machine.folder('PYENV_ROOT') ?? machine.inHome('.pyenv');
    const userBase = machine.folder('PYTHONUSERBASE') ?? machine.inHome('.local');
    const userSites = childrenOf(join(userBase, 'lib')).filter((path) => /\/python[\d.]+$/.test(path));
    return {
      show: [...partsOf(pyenv, 'bin libexec shims versions version plugins pyenv.d'), ...userSites],
      installations: below(join(pyenv, 'versions'), 1),
      env: {
        PYENV_ROOT: [pyenv].find(exists),
        PYTHONUSERBASE: userSites.length > 0 ? userBase : undefined,
        ...machine.pass('PYENV_VERSION VIRTUAL_ENV'),
      },
    };
  },
  markers: ['pyproject.toml', 'setup.py', 'setup.cfg', 'requirements.txt', 'tox.ini', 'Pipfile', 'pyvenv.cfg'],
  forProject: (machine, project) => {
    const pip = machine.folder('PIP_CACHE_DIR') ?? machine.inCache('pip');
    const poetry = machine.folder('POETRY_CACHE_DIR') ?? machine.inCache('pypoetry');
    const pipenv = machine.folder('WORKON_HOME') ?? machine.inData('virtualenvs');
    // These two keep a project's venv outside it.
    const venvs = {
      'poetry.lock': { paths: [poetry], env: { POETRY_CACHE_DIR: poetry }, worksReadOnly: true },
      Pipfile: { paths: [pipenv], env: { WORKON_HOME: pipenv }, worksReadOnly: true },
    };
    return {
      caches: [
        { paths: [pip], env: { PIP_CACHE_DIR: pip } },
        ...Object.entries(venvs).flatMap(([marker, cache]) => (project.foldersWith(marker).length > 0 ? cache : [])),
      ],
      env: indexesOf(machine),
    };
  },
};
