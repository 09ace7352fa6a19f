// Runs a bundle from its source, with V8's bytecode for it if that is whole and was made from that very source.
// V8 itself checks only the source's length, and crashes on damaged bytecode.
'use strict';
const { createHash } = require('node:crypto');
const { readFileSync } = require('node:fs');
const { Script } = require('node:vm');

const DIGEST_BYTES = 32;

const sourcePathOf = (path) => path.replace(/\.cjs$/, '.source.cjs');
/** Another version of Node, or another processor, finds none of its own. */
const cachePathOf = (path) => path.replace(/\.cjs$/, `.${process.version}-${process.arch}.bytecode`);

const digestOf = (source, bytecode) => createHash('sha256').update(source).update(bytecode).digest();

const compile = (path, source, cachedData) =>
  new Script(`(function (exports, require, module, __filename, __dirname) {${source}\n})`, {
    filename: sourcePathOf(path),
    cachedData,
  });

/** A cache file is the digest of the source and the bytecode, and then the bytecode. */
function bytecodeFor(path, source) {
  try {
    const file = readFileSync(cachePathOf(path));
    const bytecode = file.subarray(DIGEST_BYTES);
    return digestOf(source, bytecode).equals(file.subarray(0, DIGEST_BYTES)) ? bytecode : undefined;
  } catch {
    return undefined;
  }
}

/** Fills in `target`, the module that stands under the bundle's name. */
function load(target, targetsRequire) {
  const source = readFileSync(sourcePathOf(target.filename));
  const run = compile(target.filename, source, bytecodeFor(target.filename, source)).runInThisContext();
  run(target.exports, targetsRequire, target, target.filename, target.path);
}

module.exports = { load, compile, digestOf, sourcePathOf, cachePathOf };
