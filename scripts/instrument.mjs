// Makes our source count each statement that runs. Most tests start the built programs, some as other users, so each
// process writes its own counts into one folder when it exits.
import { createInstrumenter } from 'istanbul-lib-instrument';

const SOURCE = /\/packages\/\w+\/src\/.*\.ts$/;

export const createCounter = () =>
  createInstrumenter({ esModules: true, parserPlugins: ['typescript', 'importAttributes'] });

/** Runs in the measured process, as text. */
function saveCountsAtExit(folder) {
  globalThis.saveCoverage ??= () => {
    const files = Object.entries(globalThis.__coverage__ ?? {});
    const reached = files.map(([path, { s }]) => [path, Object.keys(s).filter((statement) => s[statement] > 0)]);
    try {
      const { writeFileSync } = process.getBuiltinModule('node:fs');
      writeFileSync(`${folder}/${Math.random()}.json`, JSON.stringify(reached), { mode: 0o644 });
    } catch {
      // A process in a sandbox cannot reach the folder.
    }
  };
  if (!process.listeners('exit').includes(globalThis.saveCoverage)) process.on('exit', globalThis.saveCoverage);
}

/** A plugin for the bundler and for vitest. */
export const instrumentForCoverage = (folder) => ({
  name: 'instrument-for-coverage',
  enforce: 'pre',
  transform(source, path) {
    if (!SOURCE.test(path)) return undefined;
    return `${createCounter().instrumentSync(source, path)}\n(${saveCountsAtExit})(${JSON.stringify(folder)});`;
  },
});
