import { join } from 'node:path';
import { childrenOf, withoutLogins } from '@llm-proxy/base';
import type { Ecosystem } from './ecosystem.ts';
import { below, filesOf, ifExists, partsOf, type HostLocations } from './host-locations.ts';

/** pip's own settings files stay outside, since they hold logins. Only the indexes that they name are passed in. */
function indexesOf(host: HostLocations): Record<string, string | undefined> {
  const files = [
    host.folder('PIP_CONFIG_FILE'),
    host.inConfig('pip/pip.conf'),
    host.inHome('.pip/pip.conf'),
    '/etc/pip.conf',
  ];
  const text = files.map((path) => host.readSettings(path) ?? '').join('\n');
  const given = host.variables('PIP_INDEX_URL PIP_EXTRA_INDEX_URL');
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
  tools: (host) => {
    // All of pyenv's versions are shown, so that a venv or a version file has only to pick one.
    const pyenv = host.folder('PYENV_ROOT') ?? host.inHome('.pyenv');
    const userBase = host.folder('PYTHONUSERBASE') ?? host.inHome('.local');
    const userSites = childrenOf(join(userBase, 'lib')).filter((path) => /\/python[\d.]+$/.test(path));
    return {
      show: [...partsOf(pyenv, 'bin libexec shims versions version plugins pyenv.d'), ...userSites],
      installations: below(join(pyenv, 'versions'), 1),
      env: {
        PYENV_ROOT: ifExists(pyenv),
        PYTHONUSERBASE: userSites.length > 0 ? userBase : undefined,
        ...host.variables('PYENV_VERSION VIRTUAL_ENV'),
      },
    };
  },
  markers: ['pyproject.toml', 'setup.py', 'setup.cfg', 'requirements.txt', 'tox.ini', 'Pipfile', 'pyvenv.cfg'],
  forProject: (host, project) => {
    const pip = host.folder('PIP_CACHE_DIR') ?? host.inCache('pip');
    return {
      caches: [{ paths: [pip], env: { PIP_CACHE_DIR: pip } }],
      env: indexesOf(host),
      discardWritesIn: filesOf(project, '.nox'),
      // pip cannot install from its cache alone. It can only be told to give up at once.
      offline: {
        projectFiles: filesOf(project, 'pyproject.toml requirements.txt tox.ini Pipfile'),
        env: { PIP_RETRIES: '0', PIP_DISABLE_PIP_VERSION_CHECK: '1' },
      },
    };
  },
};
