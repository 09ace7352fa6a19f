// Poetry, Pipenv and Hatch keep a project's venv outside it, beside those of the user's other projects.
import type { Ecosystem, LoginSearch } from './ecosystem.ts';
import { exists, partsOf } from './host-locations.ts';

/** An installer records there the address of a package that is not from an index. `venvs` is a glob. */
function loginsInVenvs(base: string, venvs: string): LoginSearch[] {
  const packages = `${venvs}/lib/*/site-packages`;
  return [
    { base, files: [`${packages}/*.dist-info/direct_url.json`, `${venvs}/src/*/.git/config`], changesWith: [packages] },
  ];
}

const notKept = (tool: string, command: string): string =>
  `What ${tool} installed in the sandbox is gone, since its venv lies outside the project. Run \`${command}\` on the host.`;

export const poetry: Ecosystem = {
  name: 'Poetry',
  tools: () => ({}),
  markers: ['poetry.lock'],
  forProject: (host, project) => {
    const root = host.folder('POETRY_CACHE_DIR') ?? host.inCache('pypoetry');
    // Its folder `cache` is left out: it holds indexes' pages, with their logins, and does not make Poetry work offline.
    const paths = partsOf(root, 'virtualenvs artifacts');
    const hasOwnVenv = project.foldersWith('poetry.lock').every((folder) => exists(`${folder}/.venv`));
    return {
      caches: [
        {
          root,
          paths,
          env: { POETRY_CACHE_DIR: root },
          worksReadOnly: true,
          logins: loginsInVenvs(root, 'virtualenvs/*'),
        },
      ],
      notesOnChange: hasOwnVenv ? undefined : { 'poetry.lock': notKept('Poetry', 'poetry install') },
    };
  },
};

export const pipenv: Ecosystem = {
  name: 'Pipenv',
  tools: () => ({}),
  markers: ['Pipfile'],
  forProject: (host, project) => {
    const venvs = host.folder('WORKON_HOME') ?? host.inData('virtualenvs');
    const hasOwnVenv = project.foldersWith('Pipfile').every((folder) => exists(`${folder}/.venv`));
    return {
      caches: [{ paths: [venvs], env: { WORKON_HOME: venvs }, worksReadOnly: true, logins: loginsInVenvs(venvs, '*') }],
      notesOnChange: hasOwnVenv ? undefined : { 'Pipfile.lock': notKept('Pipenv', 'pipenv sync') },
    };
  },
};

/** Hatch brings its venv up to date by itself, so a lost install needs no note. */
export const hatch: Ecosystem = {
  name: 'Hatch',
  tools: () => ({}),
  markers: ['pyproject.toml', 'hatch.toml'],
  forProject: (host) => {
    const root = host.folder('HATCH_DATA_DIR') ?? host.inData('hatch');
    const logins = loginsInVenvs(root, 'env/virtual/*/*/*');
    return {
      caches: [
        { root, paths: partsOf(root, 'env pythons'), env: { HATCH_DATA_DIR: root }, worksReadOnly: true, logins },
      ],
    };
  },
};
