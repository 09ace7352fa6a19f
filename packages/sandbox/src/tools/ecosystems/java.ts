import { join } from 'node:path';
import type { Cache, Ecosystem } from './ecosystem.ts';
import { below, exists, filesOf, partsOf, type HostLocations } from './host-locations.ts';

const JDK_PARTS = 'bin lib conf include jmods jre release';
const MAVEN_PARTS = 'bin boot lib conf/logging';
const HOUR_MS = 3_600_000;
const GRADLE_FILES = ['build.gradle', 'build.gradle.kts', 'settings.gradle', 'settings.gradle.kts'];

/**
 * Maven notes which repository gave each cached file, and uses the file only if that repository is configured. The
 * settings that name repositories stay outside the sandbox, so Maven is told to ignore its notes.
 */
const FORGET_ORIGINS = '-Daether.enhancedLocalRepository.trackingFilename=_not-tracked';

/** Maven 3.8 stops at global settings that it cannot read. Its start script reads `.mavenrc`, which names others. */
const OWN_GLOBAL_SETTINGS = {
  '.mavenrc': 'set -- -gs "$HOME/.m2/global-settings.xml" -gt "$HOME/.m2/global-toolchains.xml" "$@"',
  '.m2/global-settings.xml': '<settings/>',
  '.m2/global-toolchains.xml': '<toolchains/>',
};

export const java: Ecosystem = {
  name: 'Maven and Gradle',
  tools: (host) => {
    const sdkman = host.folder('SDKMAN_DIR') ?? host.inHome('.sdkman');
    const jdks = [host.folder('JAVA_HOME'), host.prefixOf('java')].filter(
      (home) => exists(`${home}/release`) || exists(`${home}/jre`),
    );
    const mavens = [host.folder('MAVEN_HOME'), host.prefixOf('mvn')]
      .filter(exists)
      .filter((home) => exists(`${home}/boot`));
    return {
      show: [
        ...jdks.flatMap((home) => partsOf(home, JDK_PARTS)),
        ...mavens.flatMap((home) => partsOf(home, MAVEN_PARTS)),
        ...partsOf(sdkman, 'candidates'),
      ],
      installations: [...mavens, ...below(join(sdkman, 'candidates'), 2)],
      env: host.variables('JAVA_HOME MAVEN_HOME GRADLE_HOME'),
      withoutMounts: { files: mavens.length > 0 ? OWN_GLOBAL_SETTINGS : {} },
    };
  },
  markers: ['pom.xml', ...GRADLE_FILES],
  forProject: (host, project) => ({
    caches: [
      ...(project.foldersWith('pom.xml').length > 0 ? mavenCaches(host) : []),
      ...(project.foldersWith(...GRADLE_FILES).length > 0 ? [gradleCache(host)] : []),
    ],
    offline: {
      projectFiles: filesOf(project, 'pom.xml settings.xml .mvn/settings.xml'),
      files: { '.m2/settings.xml': '<settings><offline>true</offline></settings>' },
    },
  }),
};

function mavenCaches(host: HostLocations): Cache[] {
  const home = host.inHome('.m2');
  const settings = host.readSettings(join(home, 'settings.xml'))?.replace(/<!--[^]*?-->/g, '') ?? '';
  const named =
    /-Dmaven\.repo\.local=(\S+)/.exec(host.variable('MAVEN_OPTS') ?? '')?.[1] ??
    /<localRepository>\s*([^<]*?)\s*</.exec(settings)?.[1]?.replace(/^\$\{(user\.home|env\.HOME)\}/, '~');
  const repository = host.path(named) ?? join(home, 'repository');
  const MAVEN_OPTS = `-Dmaven.repo.local=${repository} ${FORGET_ORIGINS}`;
  // These note the repositories in which a lookup failed. No one folder changes with each of them.
  const files = ['**/*.lastUpdated', '**/resolver-status.properties'];
  const logins = [{ base: repository, files, changesWith: ['.', '../settings.xml'], maxAgeMs: HOUR_MS }];
  return [
    { paths: [repository], env: { MAVEN_OPTS }, worksReadOnly: true, logins },
    { paths: [join(home, 'wrapper')], env: { MAVEN_USER_HOME: home }, worksReadOnly: true },
  ];
}

/** The rest of `caches` holds compiled init scripts, and with them their credentials. */
function gradleCache(host: HostLocations): Cache {
  const root = host.folder('GRADLE_USER_HOME') ?? host.inHome('.gradle');
  const paths = partsOf(root, 'caches/modules-2 caches/build-cache-1 wrapper jdks');
  const addresses = ['caches/modules-2/metadata-*/resource-at-url.bin'];
  return {
    root,
    paths,
    env: { GRADLE_USER_HOME: root },
    logins: [{ base: root, files: addresses, changesWith: addresses }],
  };
}
