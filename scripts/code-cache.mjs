// Saves each run from compiling its large bundles, by storing V8's bytecode beside them. load-cached.cjs reads it.
import { copyFileSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import loader from './load-cached.cjs';

export function addCodeCaches(folder, names) {
  copyFileSync(new URL('load-cached.cjs', import.meta.url), join(folder, 'load-cached.cjs'));
  for (const path of names.map((name) => join(folder, name))) {
    const source = readFileSync(path);
    // V8 would otherwise leave each function uncompiled until its first call.
    setFlagsFromString('--no-lazy');
    const script = loader.compile(path, source);
    setFlagsFromString('--lazy');
    const bytecode = script.createCachedData();
    writeFileSync(loader.cachePathOf(path), Buffer.concat([loader.digestOf(source, bytecode), bytecode]));
    renameSync(path, loader.sourcePathOf(path));
    writeFileSync(path, "require('./load-cached.cjs').load(module, require);\n");
  }
}
