// The package's `prepare` script: builds dist/, and first mends what `npm install --global GIT_URL` gets wrong.
//
// npm prepares a git package by running `npm install` in a clone, and that inherits --global. So it installs no build
// tools, and replaces the package's new global folder, dependencies and all, with a link to the short-lived clone.
import { execFileSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const { npm_config_global: global, npm_config_location: location, npm_config_global_prefix: prefix } = process.env;
const isGlobal = global === 'true' || location === 'global';
const isInnerInstall = Boolean(process.env._PACOTE_NO_PREPARE_);
const isClone = /\/git-clone\w+$/.test(process.cwd());

function installBuildTools() {
  const flags = ['--global=false', '--location=project', '--prefix=.', '--include=dev', '--include=optional'];
  const npm = [process.env.npm_execpath, 'install', ...flags, '--ignore-scripts', '--no-audit', '--no-package-lock'];
  execFileSync(process.execPath, npm, { stdio: 'inherit' });
}

function restoreGlobalFolder() {
  const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
  const folder = join(prefix, 'lib/node_modules', manifest.name);
  if (!existsSync(folder) || !lstatSync(folder).isSymbolicLink() || realpathSync(folder) !== process.cwd()) return;
  rmSync(folder);
  mkdirSync(folder);
  // The dependencies went with the folder, so this one package brings them along.
  writeFileSync('package.json', JSON.stringify({ ...manifest, bundleDependencies: true }, null, 2));
}

if (isGlobal && !existsSync('node_modules/rolldown')) installBuildTools();
if (isGlobal && isClone && !isInnerInstall) restoreGlobalFolder();
// npm runs this script again when it packs the clone, and one build is enough.
if (!(isClone && isInnerInstall)) await import('./build.mjs');
