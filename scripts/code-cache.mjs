// Saves each run from compiling its two large bundles: V8's own bytecode is stored beside them.
// Another version of Node, or another processor, finds none of its own and compiles the source as usual.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';

const [BEFORE, AFTER] = ['(function (exports, require, module, __filename, __dirname) {', '\n})'];

const loaderOf = (name) => `'use strict';
const { existsSync, readFileSync } = require('node:fs');
const filename = __dirname + '/${name}.source.cjs';
const source = ${JSON.stringify(BEFORE)} + readFileSync(filename, 'utf8') + ${JSON.stringify(AFTER)};
const cache = __dirname + '/${name}.' + process.version + '-' + process.arch + '.bytecode';
const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
new (require('node:vm').Script)(source, { filename, cachedData }).runInThisContext()(exports, require, module, filename, __dirname);
`;

export function addCodeCache(folder, name) {
  const filename = `${folder}/${name}.source.cjs`;
  renameSync(`${folder}/${name}.cjs`, filename);
  // V8 would otherwise leave each function uncompiled until its first call.
  setFlagsFromString('--no-lazy');
  const script = new Script(BEFORE + readFileSync(filename, 'utf8') + AFTER, { filename });
  setFlagsFromString('--lazy');
  writeFileSync(`${folder}/${name}.${process.version}-${process.arch}.bytecode`, script.createCachedData());
  writeFileSync(`${folder}/${name}.cjs`, loaderOf(name));
}
