// Bundles the commands and the library into dist/. It needs only the root's dependencies, so plain npm can run it.
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { generateDtsBundle } from 'dts-bundle-generator';
import { build } from 'esbuild';

process.chdir(join(dirname(fileURLToPath(import.meta.url)), '..'));

const LIBRARY = { index: 'packages/manager/src/index.ts' };
const PROGRAMS = {
  'llm-proxy-manager': 'packages/manager/src/cli/main.ts',
  host: 'packages/manager/src/host-process/main.ts',
};

const trimHttpProxy = {
  name: 'trim-http-proxy',
  setup(bundler) {
    bundler.onLoad({ filter: /http-proxy\/lib\/.*\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8')
        // Node 22 and later warn of util._extend on every start.
        .replaceAll("require('util')._extend", 'Object.assign')
        // Redirects are never followed, so the code that could follow them is left out.
        .replace("require('follow-redirects')", 'null'),
    }));
  },
};

const shared = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  tsconfig: 'tsconfig.json',
  outdir: 'dist',
  external: ['koffi'],
  plugins: [trimHttpProxy],
  logLevel: 'warning',
};

rmSync('dist', { recursive: true, force: true });
await Promise.all([
  // Node starts a CommonJS file sooner than a module.
  build({
    ...shared,
    entryPoints: PROGRAMS,
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    define: { 'import.meta.url': 'bundleUrl' },
    banner: { js: "'use strict';\nconst bundleUrl = require('node:url').pathToFileURL(__filename).href;" },
  }),
  build({
    ...shared,
    entryPoints: LIBRARY,
    format: 'esm',
    splitting: true,
    banner: {
      js: "import { createRequire as makeRequire } from 'node:module';\nconst require = makeRequire(import.meta.url);",
    },
  }),
]);

for (const path of Object.values(JSON.parse(readFileSync('package.json', 'utf8')).bin)) chmodSync(path, 0o755);

if (!process.argv.includes('--no-types')) {
  const entries = Object.values(LIBRARY).map((filePath) => ({
    filePath,
    output: { noBanner: true, exportReferencedTypes: false },
  }));
  const declarations = generateDtsBundle(entries, { preferredConfigPath: 'tsconfig.json' });
  Object.keys(LIBRARY).forEach((name, index) => writeFileSync(`dist/${name}.d.ts`, declarations[index]));
}
