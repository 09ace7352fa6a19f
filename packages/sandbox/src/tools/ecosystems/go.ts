import { join } from 'node:path';
import type { Ecosystem } from './ecosystem.ts';
import { exists, partsOf, words, type Machine } from './machine.ts';
import { readPairs } from './settings-files.ts';

/** Those that change what is built, and so what the cache holds. */
const VARIABLES = `GOROOT GOFLAGS GOTOOLCHAIN GOEXPERIMENT GOAMD64 GOARM64 GOPROXY GOPRIVATE GONOPROXY GONOSUMDB GOSUMDB
  CGO_ENABLED CGO_CFLAGS CGO_CPPFLAGS CGO_CXXFLAGS CGO_LDFLAGS`;

/** A variable, or else what `go env -w` saved. */
function goEnv(machine: Machine): (name: string) => string | undefined {
  const saved = readPairs(machine.settings(machine.folder('GOENV') ?? machine.inConfig('go/env')));
  return (name) => machine.variable(name) ?? saved.get(name);
}

export const go: Ecosystem = {
  name: 'Go',
  tools: (machine) => {
    const get = goEnv(machine);
    const roots = [machine.path(get('GOROOT')), machine.prefixOf('go')].filter((root) => exists(`${root}/pkg/tool`));
    return {
      show: roots.flatMap((root) => partsOf(root, 'bin lib pkg src misc api VERSION go.env')),
      env: Object.fromEntries(words(VARIABLES).map((name) => [name, get(name)])),
    };
  },
  markers: ['go.mod', 'go.work'],
  forProject: (machine) => {
    const get = goEnv(machine);
    const goPath = machine.path(get('GOPATH')?.split(':')[0]) ?? machine.inHome('go');
    const modules = machine.path(get('GOMODCACHE')) ?? join(goPath, 'pkg/mod');
    const builds = machine.path(get('GOCACHE')) ?? machine.inCache('go-build');
    return {
      caches: [
        { paths: [modules], env: { GOMODCACHE: modules }, worksReadOnly: true },
        { paths: [builds], env: { GOCACHE: builds } },
      ],
    };
  },
};
