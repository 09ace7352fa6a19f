// Small real projects, each with its toolchain where people keep it and a credential beside that. Shared with the
// benchmark, so it needs no vitest.
import { cpSync, mkdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { execaSync } from 'execa';
import { writeAll } from './registry.js';

const ROOT = join(import.meta.dirname, '../..');
export const CREDENTIAL = 'registry-credential-7d1c9b';

const said = (...words) => execaSync(words[0], words.slice(1)).stdout;
const sample = (name) => readFileSync(join(ROOT, 'test/projects', name), 'utf8');
const copy = (from, to) => (mkdirSync(dirname(to), { recursive: true }), said('cp', '-R', from, to));

/** A copy of the system's Python, laid out as pyenv does it. Returns its prefix. */
function installPyenv(home) {
  const python = realpathSync('/usr/bin/python3');
  const prefix = join(home, '.pyenv/versions/own');
  copy(python, join(prefix, 'bin', basename(python)));
  copy(`/usr/lib/${basename(python)}`, join(prefix, 'lib', basename(python)));
  symlinkSync(basename(python), join(prefix, 'bin/python3'));
  writeAll(join(home, '.pyenv'), {
    version: 'own\n',
    'shims/python3': `#!/bin/sh\nexport PYENV_ROOT="${home}/.pyenv"\nexec "$PYENV_ROOT/libexec/pyenv" python3 "$@"\n`,
    'libexec/pyenv':
      '#!/bin/sh\nname=$1; shift\nexec "$PYENV_ROOT/versions/$(cat "$PYENV_ROOT/version")/bin/$name" "$@"\n',
    'versions/own/pip.conf': `[search]\nindex = https://me:${CREDENTIAL}@example.com\n`,
  });
  return prefix;
}

const NODE_FILES = {
  'package.json': '{ "name": "sums", "scripts": { "test": "node --test" }, "dependencies": { "adder": "1.0.0" } }',
  'sum.test.js': "require('node:test')('adds', () => require('node:assert').equal(require('adder')(1, 2), 3));",
};
const npmrc = (url) =>
  `registry=${url}/npm/\n${url.slice('http:'.length)}/:_authToken=${CREDENTIAL}\nupdate-notifier=false\n`;

const PYTHON_FILES = {
  'sums.py': 'def add(a, b):\n    return a + b\n',
  'test_sums.py': `import socket, sys, six, sums

def test_adds():
    assert sums.add(1, 2) == 3
    assert "/.pyenv/" in sys.base_prefix and socket.gethostbyname("localhost") == "127.0.0.1"
`,
};

/**
 * `lay` writes the home and the project, and returns the folders for PATH. `install` then runs on the host, with the
 * registry up. `caches` must never change after that, and `passes` is in what `test` prints.
 */
export const PROJECTS = {
  npm: {
    lay: ({ home, work, url }) => (writeAll(work, NODE_FILES), writeAll(home, { '.npmrc': npmrc(url) }), []),
    install: 'npm install --no-audit',
    test: 'npm ci --offline --no-audit && npm test',
    passes: /pass 1/,
    caches: ['.npm'],
    withoutOverlay: 'npm test',
  },
  pnpm: {
    lay: ({ home, work, url }) => {
      writeAll(work, NODE_FILES);
      writeAll(home, { '.npmrc': npmrc(url) });
      copy(join(ROOT, '.cache/pnpm/node_modules/pnpm'), join(home, '.local/lib/node_modules/pnpm'));
      mkdirSync(join(home, '.local/bin'));
      symlinkSync('../lib/node_modules/pnpm/bin/pnpm.cjs', join(home, '.local/bin/pnpm'));
      return ['.local/bin'];
    },
    install: 'pnpm install',
    test: 'CI=1 pnpm install --offline && pnpm test',
    passes: /up to date.*pass 1/s,
    caches: ['.local/share/pnpm', '.cache/pnpm'],
  },
  'a venv from pyenv': {
    lay: ({ home, work, url }) => {
      installPyenv(home);
      writeAll(work, { ...PYTHON_FILES, 'requirements.txt': sample('requirements.txt') });
      writeAll(home, {
        '.config/pip/pip.conf': `[global]\nindex-url = ${url.replace('//', `//me:${CREDENTIAL}@`)}/python/\n`,
      });
      return ['.pyenv/shims'];
    },
    install: 'python3 -m venv .venv && .venv/bin/pip install -r requirements.txt',
    test: `python3 -c 'import sys; print(sys.prefix)' && .venv/bin/pytest`,
    passes: /\.pyenv\/versions\/own.*1 passed/s,
    caches: ['.pyenv'],
  },
  uv: {
    lay: ({ home, work, url }) => {
      installPyenv(home);
      copy(join(ROOT, '.cache/uv/bin/uv'), join(home, '.local/bin/uv'));
      const dependencies = JSON.stringify(sample('requirements.txt').trim().split('\n'));
      const project = `[project]\nname = "sums"\nversion = "1"\nrequires-python = ">=3.11"\ndependencies = ${dependencies}\n`;
      writeAll(work, {
        ...PYTHON_FILES,
        'pyproject.toml': `${project}[tool.uv]\nenvironments = ["sys_platform == 'linux'"]\n`,
      });
      writeAll(home, {
        '.config/uv/uv.toml': `[[index]]\nurl = "${url.replace('//', `//me:${CREDENTIAL}@`)}/python"\ndefault = true\n`,
        '.local/share/uv/credentials/credentials.toml': `password = "${CREDENTIAL}"`,
      });
      // Its Python is not on PATH: the venv alone selects it.
      return ['.local/bin'];
    },
    install: 'uv sync --python ~/.pyenv/versions/own/bin/python3',
    test: 'uv run pytest',
    passes: /1 passed/,
    caches: ['.cache/uv'],
  },
  Go: {
    lay: ({ home, work, url }) => {
      writeAll(work, {
        'go.mod': 'module sums\n\ngo 1.19\n\nrequire example.com/adder v1.0.0\n',
        'sums.go': 'package sums\n\nimport "example.com/adder"\n\nfunc Sum(a, b int) int { return adder.Add(a, b) }\n',
        'sums_test.go':
          'package sums\n\nimport "testing"\n\nfunc TestSum(t *testing.T) {\n\tif Sum(1, 2) != 3 {\n\t\tt.Fatal("wrong sum")\n\t}\n}\n',
      });
      writeAll(home, {
        '.config/go/env': `GOPROXY=${url}/go\nGOSUMDB=off\nGOFLAGS=-buildvcs=false\nGOAUTH=echo ${CREDENTIAL}\nGOAUTH=off\n`,
        '.config/go/telemetry/mode': 'off',
      });
      copy(join(ROOT, '.cache/go-build'), join(home, '.cache/go-build'));
      return [join(said('go', 'env', 'GOROOT'), 'bin')];
    },
    install: 'go mod tidy',
    test: 'go test -count=1 -x ./... 2>&1 | grep -E "^(ok|FAIL)|/compile .* -p (testing|example)"',
    passes: /^ok\s+sums/,
    caches: ['go', '.cache/go-build'],
    withoutOverlay: 'go test ./...',
  },
  Cargo: {
    lay: ({ home, work, url }) => {
      const sysroot = said('rustc', '--print', 'sysroot');
      for (const part of ['bin', 'lib'])
        copy(join(sysroot, part), join(home, '.rustup/toolchains', basename(sysroot), part));
      cpSync(realpathSync(said('which', 'rustup')), join(home, '.cargo/bin/rustup'));
      for (const name of ['cargo', 'rustc', 'rustdoc']) symlinkSync('rustup', join(home, '.cargo/bin', name));
      writeAll(home, {
        '.rustup/settings.toml': `version = "12"\ndefault_toolchain = "${basename(sysroot)}"\n`,
        '.cargo/credentials.toml': `[registry]\ntoken = "${CREDENTIAL}"\n`,
        '.cargo/config.toml': `[source.crates-io]\nreplace-with = "ours"\n[registries.ours]\nindex = "sparse+${url}/cargo/"\ntoken = "${CREDENTIAL}"\n`,
      });
      writeAll(work, {
        'Cargo.toml': '[package]\nname = "sums"\nversion = "0.1.0"\nedition = "2021"\n[dependencies]\nadder = "1"\n',
        'src/lib.rs': '#[test]\nfn adds() { assert_eq!(adder::add(1, 2), 3); }\n',
      });
      return ['.cargo/bin'];
    },
    install: 'cargo fetch',
    test: 'cargo test 2>&1',
    passes: /^\s*Finished.*1 passed/s,
    caches: ['.cargo/registry', '.cargo/bin'],
  },
  Maven: {
    lay: ({ home, work, url }) => {
      writeAll(work, { 'pom.xml': sample('pom.xml'), 'test/SumTest.java': sample('SumTest.java') });
      writeAll(home, {
        // Java takes the home from the account, which for root is not this test's.
        '.mavenrc': `MAVEN_OPTS=-Duser.home=${home}`,
        '.m2/settings.xml': `<settings><servers><server><id>ours</id><username>me</username><password>${CREDENTIAL}</password></server></servers>
          <mirrors><mirror><id>ours</id><mirrorOf>*</mirrorOf><url>${url}/maven</url></mirror></mirrors></settings>`,
      });
      return [];
    },
    install: 'mvn -B test',
    test: 'mvn -B test',
    passes: /Tests run: 1, Failures: 0, Errors: 0.*BUILD SUCCESS/s,
    caches: ['.m2'],
  },
  Chromium: {
    lay: ({ work }) => {
      const page = '<script>document.write("sum " + (1 + 2))</script>';
      const flags =
        '--headless --disable-gpu --disable-background-networking --disable-component-update --no-first-run';
      writeAll(work, {
        'browse.js': `const server = require('http').createServer((req, res) => res.setHeader('content-type', 'text/html').end('${page}'));
          // Chromium's own sandbox does not start as root, and Firejail's filter forbids it.
          const flags = '${flags}' + (process.getuid() === 0 || process.env.HOME === '/tmp/agent-home' ? ' --no-sandbox' : '');
          server.listen(0, () => require('child_process').exec('chromium ' + flags + ' --dump-dom http://localhost:' + server.address().port,
            (error, page) => (console.log(error ?? page), process.exit())));`,
      });
      return [];
    },
    install: 'true',
    test: 'node browse.js',
    passes: />sum 3</,
    caches: [],
  },
};

export const pathWith = (folders, home, rest) =>
  [...folders.map((folder) => (folder.startsWith('/') ? folder : join(home, folder))), rest].join(':');
