import { join } from 'node:path';
import type { Ecosystem } from './ecosystem.ts';
import { exists, partsOf, words, type HostLocations } from './host-locations.ts';
import { readPairs } from './settings-files.ts';

/** The variables that change what is built, and so what the cache holds. */
const VARIABLES = `GOROOT GOFLAGS GOTOOLCHAIN GOEXPERIMENT GOAMD64 GOARM64 GOPROXY GOPRIVATE GONOPROXY GONOSUMDB GOSUMDB
  CGO_ENABLED CGO_CFLAGS CGO_CPPFLAGS CGO_CXXFLAGS CGO_LDFLAGS`;

/** A variable, or else what `go env -w` saved. */
function goEnv(host: HostLocations): (name: string) => string | undefined {
  const saved = readPairs(host.readSettings(host.folder('GOENV') ?? host.inConfig('go/env')));
  return (name) => host.variable(name) ?? saved.get(name);
}

export const go: Ecosystem = {
  name: 'Go',
  tools: (host) => {
    const get = goEnv(host);
    const roots = [host.path(get('GOROOT')), host.prefixOf('go')].filter((root) => exists(`${root}/pkg/tool`));
    return {
      show: roots.flatMap((root) => partsOf(root, 'bin lib pkg src misc api VERSION go.env')),
      env: Object.fromEntries(words(VARIABLES).map((name) => [name, get(name)])),
    };
  },
  markers: ['go.mod', 'go.work'],
  forProject: (host) => {
    const get = goEnv(host);
    const goPath = host.path(get('GOPATH')?.split(':')[0]) ?? host.inHome('go');
    const modules = host.path(get('GOMODCACHE')) ?? join(goPath, 'pkg/mod');
    const builds = host.path(get('GOCACHE')) ?? host.inCache('go-build');
    return {
      caches: [
        { paths: [modules], env: { GOMODCACHE: modules }, worksReadOnly: true },
        { paths: [builds], env: { GOCACHE: builds } },
      ],
    };
  },
};
