// Bundles the commands and the library into dist/. It needs only the root's dependencies, so plain npm can run it.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as esbuild from 'esbuild';
import { addCodeCache } from './code-cache.mjs';
import { noticesFor } from './notices.mjs';

process.chdir(join(dirname(fileURLToPath(import.meta.url)), '..'));

const LIBRARY = { index: 'packages/manager/src/index.ts', tunnel: 'packages/tunnel/src/library.ts' };
const PROGRAMS = {
  'llm-proxy-manager': 'packages/manager/src/cli/main.ts',
  'llm-proxy-minimal': 'packages/minimal/src/main.ts',
  'llm-proxy-tunnel': 'packages/tunnel/src/main.ts',
  guard: 'packages/workspace/src/guard-main.ts',
  host: 'packages/manager/src/host-process/main.ts',
};

const trimHttpProxy = {
  name: 'trim-http-proxy',
  setup(bundler) {
    bundler.onLoad({ filter: /http-proxy\/lib\/.*\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8')
        // Node 22 and later warn of util._extend on every start.
        .replaceAll("require('util')._extend", 'Object.assign')
        // TLS is loaded when an upstream needs it, not on every start.
        .replace("require('https')", "{ request: (...args) => require('node:https').request(...args) }")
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
  external: ['koffi', 'bufferutil', 'utf-8-validate'],
  plugins: [trimHttpProxy],
  logLevel: 'warning',
};

const metafiles = [];
const build = async (options) => metafiles.push((await esbuild.build({ ...options, metafile: true })).metafile);

/** Node starts a CommonJS file sooner than a module. What is imported on demand gets a file of its own, unread till then. */
const builtParts = new Set();
async function buildPrograms(entryPoints) {
  const parts = {};
  const splitOnDemand = {
    name: 'split-on-demand',
    setup(bundler) {
      bundler.onResolve({ filter: /^\..*\.ts$/ }, ({ kind, path, resolveDir }) => {
        if (kind !== 'dynamic-import') return undefined;
        const name = `part-${basename(path, '.ts')}`;
        if (!builtParts.has(name)) parts[name] = resolve(resolveDir, path);
        builtParts.add(name);
        return { path: `./${name}.cjs`, external: true };
      });
    },
  };
  await build({
    ...shared,
    entryPoints,
    plugins: [trimHttpProxy, splitOnDemand],
    supported: { 'dynamic-import': false },
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    define: { 'import.meta.url': 'bundleUrl' },
    banner: { js: "'use strict';\nconst bundleUrl = require('node:url').pathToFileURL(__filename).href;" },
  });
  if (Object.keys(parts).length > 0) await buildPrograms(parts);
}

rmSync('dist', { recursive: true, force: true });
await Promise.all([
  buildPrograms(PROGRAMS),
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

for (const name of ['host', 'part-commands']) addCodeCache('dist', name);

for (const path of Object.values(JSON.parse(readFileSync('package.json', 'utf8')).bin)) chmodSync(path, 0o755);

writeFileSync('dist/THIRD-PARTY-NOTICES.txt', noticesFor(metafiles));
const schema = execFileSync(process.execPath, ['dist/llm-proxy-manager.cjs', 'render', 'schema']);
writeFileSync('dist/config.schema.json', schema);

/** The options' types come from their declarations, and get their help as the comments that editors show. */
async function withHelp(declarations) {
  const contents = `export * from './declared.ts'; export { helpOf } from './option.ts';`;
  const stdin = { contents, resolveDir: 'packages/manager/src/options' };
  const { outputFiles } = await esbuild.build({ ...shared, stdin, format: 'cjs', write: false, logLevel: 'error' });
  const module = {};
  new Function('module', 'require', outputFiles[0].text)(module, createRequire(import.meta.url));
  const { helpOf, CONFIG_OPTIONS, FILE_OPTIONS, RECENT_OPTIONS } = module.exports;
  const options = { ...CONFIG_OPTIONS, ...FILE_OPTIONS, ...RECENT_OPTIONS };
  return declarations.replace(
    /^\t(\w+): Option</gm,
    (line, name) => `\t/** \`${options[name].flag}\`: ${helpOf(options[name])} */\n${line}`,
  );
}

if (process.env.LLM_PROXY_BUILD_TYPES !== 'no') {
  const { generateDtsBundle } = await import('dts-bundle-generator');
  const entries = Object.values(LIBRARY).map((filePath) => ({
    filePath,
    output: { noBanner: true, exportReferencedTypes: false },
  }));
  const declarations = generateDtsBundle(entries, { preferredConfigPath: 'tsconfig.json' });
  writeFileSync('dist/index.d.ts', await withHelp(declarations[0]));
  writeFileSync('dist/tunnel.d.ts', declarations[1]);
}
