import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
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

/** The module proxies, and the hosts of private modules. None if Go fetches every module from its own host. */
function proxyHosts(host: HostLocations): string[] {
  const get = goEnv(host);
  const [defaults] = partsOf(host.path(get('GOROOT')) ?? host.prefixOf('go'), 'go.env');
  const proxies = get('GOPROXY') ?? readPairs(host.readSettings(defaults)).get('GOPROXY') ?? '';
  const hosts = proxies.split(/[,|]/).flatMap((proxy) => (URL.canParse(proxy) ? new URL(proxy).hostname : []));
  const privateHosts = `${get('GOPRIVATE') ?? ''},${get('GONOPROXY') ?? ''}`
    .split(',')
    .map((glob) => glob.replace(/\/.*/, ''));
  return hosts.length > 0 ? [...hosts, ...privateHosts] : [];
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
    const logins = [
      {
        base: modules,
        files: ['cache/vcs/*.info', 'cache/vcs/*/config', 'cache/vcs/*/FETCH_HEAD'],
        changesWith: ['cache/vcs'],
      },
    ];
    return {
      // The cache has the layout of a module proxy, and its modules were checked when they were fetched.
      offline: {
        registries: () => proxyHosts(host),
        projectFiles: [],
        env: { GOPROXY: pathToFileURL(join(modules, 'cache/download')).href, GONOSUMDB: '*' },
      },
      caches: [
        { paths: [modules], env: { GOMODCACHE: modules }, worksReadOnly: true, logins },
        { paths: [builds], env: { GOCACHE: builds }, worksAsLinks: true },
      ],
    };
  },
};
