// Bundles the commands and the library into dist/. It needs only the root's dependencies, so plain npm can run it.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { addCodeCaches } from './code-cache.mjs';
import { noticesFor } from './notices.mjs';
import { patchHttpProxy } from './patch-http-proxy.mjs';

process.chdir(join(dirname(fileURLToPath(import.meta.url)), '..'));

const LIBRARY = { index: 'packages/manager/src/index.ts', tunnel: 'packages/tunnel/src/library.ts' };
const PROGRAMS = {
  'llm-proxy-manager': 'packages/manager/src/cli/main.ts',
  'llm-proxy-minimal': 'packages/minimal/src/main.ts',
  'llm-proxy-tunnel': 'packages/tunnel/src/main.ts',
  guard: 'packages/workspace/src/guard-main.ts',
  landlock: 'packages/sandbox/src/landlock-main.ts',
  proxy: 'packages/manager/src/proxy-process/main.ts',
};

/** Set by `pnpm coverage`. */
const { LLM_PROXY_COVERAGE_DIR: coverageDir } = process.env;
const coveragePlugins = coverageDir ? [(await import('./instrument.mjs')).instrumentForCoverage(coverageDir)] : [];

/** Node reads a file of plain ASCII in half the time. Names and layout stay, so that the bundles can be read. */
const QUICK_TO_LOAD = {
  comments: { legal: true, jsdoc: false, annotation: false },
  minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
};

const bundle = (input, output, more = {}) =>
  build({
    input,
    platform: 'node',
    tsconfig: 'tsconfig.json',
    transform: { target: 'node20' },
    external: ['koffi', 'bufferutil', 'utf-8-validate'],
    plugins: [patchHttpProxy, ...coveragePlugins],
    output: { dir: 'dist', ...QUICK_TO_LOAD, ...output },
    ...more,
  });

/**
 * Node starts CommonJS sooner than a module. What a program imports on demand is in files of its own, unread till then,
 * which share its modules and do not copy them.
 */
const bundleProgram = ([name, path]) =>
  bundle(
    { [name]: path },
    {
      format: 'cjs',
      strict: true,
      dynamicImportInCjs: false,
      entryFileNames: '[name].cjs',
      chunkFileNames: `${name}.[name].cjs`,
    },
  );

rmSync('dist', { recursive: true, force: true });
const bundles = await Promise.all([
  ...Object.entries(PROGRAMS).map(bundleProgram),
  bundle(LIBRARY, { format: 'esm', chunkFileNames: 'library.[name].js' }),
]);

// The two large files that every run loads.
addCodeCaches('dist', ['proxy.cjs', 'llm-proxy-manager.commands.cjs']);

for (const path of Object.values(JSON.parse(readFileSync('package.json', 'utf8')).bin)) chmodSync(path, 0o755);

writeFileSync('dist/THIRD-PARTY-NOTICES.txt', noticesFor(bundles.flatMap(({ output }) => output)));
const schema = execFileSync(process.execPath, ['dist/llm-proxy-manager.cjs', 'render', 'schema']);
writeFileSync('dist/config.schema.json', schema);

/** The options' types come from their declarations, and get their help as the comments that editors show. */
async function withHelp(declarations) {
  const entries = ['declared', 'option'].map((name) => `packages/manager/src/options/${name}.ts`);
  const modules = entries.map(async (path) => {
    const { output } = await bundle(path, { format: 'cjs', codeSplitting: false }, { write: false });
    const exports = {};
    new Function('exports', 'require', '__filename', output[0].code)(exports, createRequire(import.meta.url), path);
    return exports;
  });
  const [{ CONFIG_OPTIONS, FILE_OPTIONS, RECENT_OPTIONS }, { helpOf }] = await Promise.all(modules);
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
