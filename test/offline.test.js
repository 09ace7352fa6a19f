// What an agent does after the tests have passed, with real tools, as an ordinary user and with no network.
import { cpSync, existsSync, readdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { pathWith, PROJECTS } from './support/projects.js';
import { startRegistry, writeAll } from './support/registry.js';
import { scratch } from './support/scratch.js';
import { CLIENTS, makeWorld, ROOT, USER } from './support/world.js';

const PASSWORD = 'other-projects-password';
const COMMIT = 'git -c user.name=me -c user.email=me@example.com commit -q';
const LOOK = `grep -Rals ${PASSWORD.slice(0, -1)}[d] HOME; find HOME -name '*${PASSWORD.slice(0, -1)}[d]*'; echo looked`;

/** `prepare` runs on the host while the registry is up. In it, $URL is the registry's, and $LOGIN_URL has a password too. */
async function setUp(lay, prepare) {
  const world = await makeWorld({ uid: USER, lifelike: true, accounts: true });
  const { home, work, env, own, onHost } = world;
  const registry = await startRegistry(scratch());
  env.PATH = pathWith([...(lay({ home, work, url: registry.url }) ?? []), '.local/bin'], home, env.PATH);
  own();
  const urls = {
    URL: registry.url,
    LOGIN_URL: registry.url.replace('//', `//me:${PASSWORD}@`),
    PIP_DISABLE_PIP_VERSION_CHECK: '1',
  };
  const prepared = await onHost(`git init -q; ${prepare}`, { all: true, env: urls });
  registry.close();
  expect(prepared.exitCode, prepared.all).toBe(0);

  const run = (script, flags) => world.cli(['run', ...flags, '--', 'sh', '-ec', script.replaceAll('HOME', home)]);
  /** In a copy first, so that the second run finds the project as it was. Returns both results. */
  const passesInBoth = async (script, flags = []) => {
    const results = [];
    for (const mode of ['copy', 'live']) {
      const result = await run(script, ['--workspace', mode, '--timeout', '60', ...flags]);
      expect(result.exitCode, `${mode}: ${result.stdout}${result.stderr}`).toBe(0);
      results.push(result);
    }
    return results;
  };
  return { ...world, run, passesInBoth };
}

const inOther = (script) => `(mkdir -p ~/other; cd ~/other; echo '{}' > package.json; ${script})`;
const layWith = (name, files) => (place) => {
  const folders = PROJECTS[name].lay(place);
  writeAll(place.work, files);
  return folders;
};
const NO_DEPENDENCY = { 'package.json': '{ "name": "sums", "version": "1.0.0" }' };

/** The password is on the host, in the cache, and nowhere in the sandbox. */
async function expectPasswordHidden({ onHost, run, home }, cache) {
  expect((await onHost(`set +e; ${LOOK.replaceAll('HOME', join(home, cache))}`)).stdout).not.toBe('looked');
  for (const flags of [[], ['--sandbox', 'firejail']])
    expect((await run(`set +e; ${LOOK}`, flags)).stdout).toBe('looked');
}

describe("a cached package is added at once, another project's password is not shown, and what is missing fails at once:", () => {
  const withLogin = (add) => inOther(`${add} $LOGIN_URL/adder.tgz`);

  test('npm', async () => {
    const world = await setUp(
      layWith('npm', NO_DEPENDENCY),
      `${inOther('npm i --no-audit adder')}; ${withLogin('npm i --no-audit')}`,
    );
    await world.passesInBoth(`npm i adder; node -e 'require("adder")'; npm i absent 2>&1 | grep ENOTCACHED`);
    await expectPasswordHidden(world, '.npm/_cacache');
  });

  test('pnpm', async () => {
    const world = await setUp(
      layWith('pnpm', NO_DEPENDENCY),
      `pnpm install; ${inOther('pnpm add adder')}; ${withLogin('pnpm add')}`,
    );
    const [{ stderr }] = await world.passesInBoth(
      `pnpm add adder; node -e 'require("adder")'; pnpm add absent | grep NO_OFFLINE`,
    );
    expect(stderr).toContain('pnpm-lock.yaml changed with no network');
    await expectPasswordHidden(world, '.local/share/pnpm');
  });

  test('Yarn 1', async () => {
    const lay = ({ home, work, url }) => {
      cpSync(realpathSync(join(CLIENTS, 'yarn')), join(home, '.local/lib/node_modules/yarn'), { recursive: true });
      writeAll(work, { ...NO_DEPENDENCY, '.yarnrc': `registry "${url}/npm/"\ndisable-self-update-check true\n` });
    };
    const yarn = 'mkdir -p ~/.local/bin; ln -s ../lib/node_modules/yarn/bin/yarn.js ~/.local/bin/yarn; yarn install';
    const other = (words) => inOther(`rm -f yarn.lock; cp ~/project/.yarnrc .; yarn add ${words}`);
    const world = await setUp(lay, `${yarn}; ${other('adder')}; ${other('renamed@$LOGIN_URL/adder.tgz')}`);
    await world.passesInBoth(`yarn add adder; node -e 'require("adder")'; yarn add absent 2>&1 | grep -i cache`);
    await expectPasswordHidden(world, '.cache/yarn');
  });

  test('uv, also after its project file is touched, and with egress to another host', async () => {
    const project =
      '[project]\nname = "sums"\nversion = "1"\nrequires-python = ">=3.11"\ndependencies = ["pytest"]\n[tool.uv]\nenvironments = ["sys_platform == \'linux\'"]\n';
    const python = '--python ~/.pyenv/versions/own/bin/python3';
    const prepare = `uv add -q ${python} six; uv remove -q six; uv tool run -q ${python} pytest --version`;
    const { passesInBoth } = await setUp(layWith('uv', { 'pyproject.toml': project }), prepare);
    await passesInBoth(
      'touch pyproject.toml; uv add six; uv run pytest; uv tool run pytest --version; uv add absent 2>&1 | grep -i "network.* disabled"; uv remove six',
    );
    await passesInBoth('uv add six; uv remove six', ['--allow-host', 'docs.test']);
  });

  test('Cargo', async () => {
    const { passesInBoth } = await setUp(PROJECTS.Cargo.lay, 'cargo fetch -q; cargo remove -q adder');
    await passesInBoth('cargo add adder; cargo test; cargo add absent 2>&1 | grep -i "could not be found"');
  });

  test('Go', async () => {
    const { passesInBoth } = await setUp(
      PROJECTS.Go.lay,
      "go get example.com/adder@latest; rm go.sum; sed -i '/require/d' go.mod",
    );
    await passesInBoth('go get example.com/adder@latest; go list -deps . | grep adder; ! go get example.com/absent');
  });
});

test("a tool is offline only where it can reach none of its sources, and the user's --env wins", async () => {
  const { sh, work } = await makeWorld();
  writeAll(work, {
    'package.json': '{}',
    'uv.lock': 'source = { registry = "https://index.test/simple" }\nsdist = { url = "https://a.files.test/a.tar.gz" }',
    '.npmrc': 'registry=http://localhost:4873/',
    'pyproject.toml':
      '[project.urls]\nHome = "https://github.com/a"\n[tool.uv.sources]\na = { git = "https://git.test/a" }',
  });
  const modes = async (...flags) =>
    (await sh('echo uv=$UV_OFFLINE npm=$npm_config_offline$npm_config_prefer_offline', flags)).stdout;
  expect(await modes('--forward', '5432')).toBe('uv=1 npm=true');
  expect(await modes('--env', 'UV_OFFLINE=0')).toBe('uv=0 npm=true');
  expect(await modes('--allow-host', 'github.com')).toBe('uv=1 npm=true');
  for (const host of ['index.test', '*.files.test', 'git.test'])
    expect(await modes('--allow-host', host)).toBe('uv= npm=true');
  // With no lock file, the allowed host may be its registry.
  rmSync(join(work, 'uv.lock'));
  expect(await modes('--allow-host', 'github.com')).toBe('uv= npm=true');
  const npmIsOffline = async (...flags) => (await sh('echo $npm_config_offline', flags)).stdout === 'true';
  expect([
    await npmIsOffline(),
    await npmIsOffline('--forward', '4873'),
    await npmIsOffline('--allow-host', 'a.test'),
  ]).toEqual([true, false, false]);
});

describe("Python's other tools", () => {
  const layTools =
    (files) =>
    ({ home, work, url }) => {
      const lib = join(ROOT, '.cache/python-tools/lib');
      const [python] = readdirSync(lib);
      cpSync(join(lib, python), join(home, '.local/lib', python), { recursive: true });
      for (const name of ['hatch', 'nox', 'poetry', 'pre-commit'])
        writeAll(home, {
          [`.local/bin/${name}`]: `#!/bin/sh\nexec /usr/bin/python3 -m ${name.replace('-', '_')} "$@"\n`,
        });
      writeAll(home, { '.config/pip/pip.conf': `[global]\nindex-url = ${url}/python/\n` });
      writeAll(work, files);
    };

  test("pre-commit runs a remote hook at a commit, nox leaves the host's venv, and Hatch finds its own", async () => {
    const files = {
      '.gitignore': '.nox\n__pycache__\n',
      '.pre-commit-config.yaml': 'repos: [{repo: "https://git.test/hooks", rev: v1, hooks: [{id: greet}]}]',
      'noxfile.py': 'import nox\n@nox.session\ndef test(s):\n    s.install("six")\n',
      'pyproject.toml':
        '[project]\nname = "sums"\nversion = "1"\n[tool.hatch.envs.default]\nskip-install = true\ndependencies = ["six"]\n',
    };
    const prepare = `(git init -q ~/hooks; cd ~/hooks
        echo '[{id: greet, name: greeted, entry: "true", language: system, always_run: true}]' > .pre-commit-hooks.yaml
        git add .; ${COMMIT} -m one; git tag v1)
      git config --global url.$HOME/hooks.insteadOf https://git.test/hooks; pre-commit install --install-hooks
      echo ${PASSWORD} > ~/.cache/pre-commit/patch1; nox; hatch run python -c 'import six'`;
    const world = await setUp(layTools(files), prepare);
    const results = await world.passesInBoth(`git add .; ${COMMIT} -m two; ! nox; hatch run python -c 'import six'`);
    for (const { stderr } of results) expect(stderr).toMatch(/greeted\.+Passed/);
    expect((await world.onHost(".nox/test/bin/python -c 'import six'")).exitCode).toBe(0);
    await expectPasswordHidden(world, '.cache/pre-commit');
  });

  test("Poetry's lost install is said, and the address of another project's package is not shown", async () => {
    const project = (name) =>
      `[project]\nname = "${name}"\nversion = "1"\nrequires-python = ">=3.11"\n[tool.poetry]\npackage-mode = false\n`;
    const wheel = readdirSync(join(ROOT, '.cache/registry/wheels')).find((name) => name.startsWith('six'));
    const lay = (place) => {
      layTools({ 'pyproject.toml': project('sums') })(place);
      writeAll(place.home, { 'other/pyproject.toml': project('other') });
      cpSync(join(ROOT, '.cache/registry/wheels', wheel), join(place.work, wheel));
    };
    const world = await setUp(lay, `poetry install; cd ~/other; poetry add $LOGIN_URL/python/six/${wheel}`);
    const results = await world.passesInBoth(`poetry add ./${wheel}; poetry run python -c 'import six'`);
    for (const { stderr } of results) expect(stderr).toContain('Run `poetry install` on the host');
    await expectPasswordHidden(world, '.cache/pypoetry');
  });
});

test("the user's gems, R and Perl libraries, Mix archives, and Composer's and ccache's caches are there, without their logins", async () => {
  const lay = ({ home, work }) => {
    writeAll(home, {
      'src/gem/heron.gemspec':
        'Gem::Specification.new { |s| s.name = "heron"; s.version = "1"; s.summary = "x"; s.authors = ["x"]; s.files = ["lib/heron.rb"] }',
      'src/gem/lib/heron.rb': 'puts "gem"',
      'src/r/DESCRIPTION': 'Package: heron\nVersion: 1.0\n',
      'src/r/NAMESPACE': 'export(wade)',
      'src/r/R/wade.R': 'wade <- function() cat("R\\n")',
      'src/mix/mix.exs':
        'defmodule H.MixProject do\nuse Mix.Project\ndef project, do: [app: :heron, version: "1.0.0"]\nend',
      'src/mix/lib/wade.ex': 'defmodule Mix.Tasks.Wade do\ndef run(_), do: IO.puts("mix")\nend',
      'perl5/lib/perl5/Heron.pm': 'print "perl\\n"; 1;',
      '.local/share/gem/credentials': PASSWORD,
      '.hex/hex.config': `{api_key,<<"${PASSWORD}">>}.`,
      '.config/composer/auth.json': JSON.stringify({ bearer: { 'a.test': PASSWORD } }),
      '.cache/ccache/ccache.conf': `# ${PASSWORD}`,
    });
    writeAll(work, { Makefile: '', 'a.c': 'int a;', 'mix.exs': '' });
  };
  const composer = `printf '{"repositories":[{"packagist":false},{"type":"package","package":{"name":"a/b","version":"1.0","dist":{"type":"tar","url":"%s/adder.tgz"}}}],"require":{"a/b":"1.0"},"config":{"secure-http":false}}' $URL > composer.json`;
  const prepare = `(cd ~/src/gem; gem build -q heron.gemspec; gem install --local --user-install --no-document heron-1.gem)
    lib=$(Rscript -e 'cat(Sys.getenv("R_LIBS_USER"))'); mkdir -p $lib; R CMD INSTALL --no-docs --no-test-load -l $lib ~/src/r
    (cd ~/src/mix; mix archive.build; mix archive.install --force)
    ${composer}; composer -q install; rm -r vendor; LANG=C.UTF-8 ccache gcc -c a.c; ccache -z`;
  const world = await setUp(lay, prepare);
  Object.assign(world.env, { PERL5LIB: join(world.home, 'perl5/lib/perl5'), LANG: 'C.UTF-8' });
  const script = `ruby -rjson -rheron -e ''; Rscript -e 'heron::wade()'; perl -MHeron -e 1; (cd /; mix wade)
    composer -q install; ls vendor/a; ccache gcc -c a.c; ccache --print-stats | grep ^direct_cache_hit`;
  for (const { stdout } of await world.passesInBoth(script))
    expect(stdout).toBe('gem\nR\nperl\nmix\nb\ndirect_cache_hit\t1');
  await expectPasswordHidden(world, '.');
  expect(existsSync(join(world.home, '.cache/ccache/ccache.conf'))).toBe(true);
});

test('the user has their own name, the processors can be counted, and a link to the project leads there', async () => {
  const { sh, dir, work, onHost } = await makeWorld({ uid: USER, accounts: true, lifelike: true });
  await onHost(`ln -s ${work} ${dir}/link`);
  for (const mode of ['copy', 'live']) {
    const script = `echo $USER $LOGNAME $(id -un); lscpu | grep -c '^CPU(s)'; cd ${dir}/link; pwd -P`;
    const { stdout, stderr } = await sh(script, ['--workspace', mode, '--run-id', mode], {
      env: { PWD: `${dir}/link` },
    });
    expect(stdout, stderr).toBe(`user${USER} user${USER} user${USER}\n1\n${work}`);
  }
});

test("in one package of a pnpm monorepo, the repository's installed packages are there, read-only, and nothing else that is ignored", async () => {
  const files = {
    ...NO_DEPENDENCY,
    '.gitignore': 'node_modules\n.env\n',
    '.env': PASSWORD,
    'pnpm-workspace.yaml': 'packages: [packages/*]',
    'packages/lib/package.json': '{ "name": "lib", "version": "1.0.0", "dependencies": { "adder": "1.0.0" } }',
    'packages/lib/index.js': 'module.exports = require("adder");',
    'packages/lib/.env': PASSWORD,
    'packages/app/package.json': `{ "name": "app", "scripts": { "test": "node -p 'require(\\"lib\\")(1, 2)'" }, "dependencies": { "lib": "workspace:*" } }`,
  };
  const { passesInBoth } = await setUp(layWith('pnpm', files), `pnpm install; git add .; ${COMMIT} -m one`);
  const script = `pnpm -s test; ! touch ../../node_modules/x; ! grep -Rs ${PASSWORD.slice(0, -1)}[d] ../..; git status -s`;
  for (const { stdout } of await passesInBoth(script, ['--workdir', 'packages/app'])) expect(stdout).toBe('3');
});

test('a password behind a link in a cache is not shown, and nothing of the host is deleted', async () => {
  const { sh, home, dir, work } = await makeWorld({ lifelike: true });
  const address = `https://me:${PASSWORD}@a.test/x`;
  const files = {
    'venv/lib/python3/site-packages/a.dist-info/direct_url.json': address,
    'yarn/npm-a/node_modules/a/.yarn-metadata.json': address,
  };
  writeAll(join(dir, 'elsewhere'), files);
  writeAll(work, { Pipfile: '', 'yarn.lock': '' });
  writeAll(home, {
    '.local/share/virtualenvs/file': '',
    '.cache/yarn/file': '',
    '.config/composer/vendor/a/b/.git/config': address,
    '.rbenv/versions/3/lib/ruby/gems/3/bundler/gems/a/.git/config': address,
  });
  symlinkSync(join(dir, 'elsewhere/venv'), join(home, '.local/share/virtualenvs/linked'));
  symlinkSync(join(dir, 'elsewhere/yarn'), join(home, '.cache/yarn/v6'));
  const { stdout, stderr } = await sh(LOOK.replaceAll('HOME', home), [], {
    env: { YARN_CACHE_FOLDER: join(home, '.cache/yarn') },
  });
  expect([stdout, stderr.includes('read-only or empty')]).toEqual(['looked', false]);
  for (const path of Object.keys(files)) expect(existsSync(join(dir, 'elsewhere', path)), path).toBe(true);
});

test("no setting for being offline is left in a folder of the user's", async () => {
  const { sh, home, work } = await makeWorld();
  writeAll(work, { 'pom.xml': '' });
  writeAll(home, { '.m2/file': '' });
  expect((await sh('cat ~/.m2/settings.xml')).stdout).toContain('<offline>');
  await sh('true', ['--mount', '~/.m2:~/.m2:rw']);
  expect(readdirSync(join(home, '.m2'))).toEqual(['file']);
});
