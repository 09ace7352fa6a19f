import { join } from 'node:path';
import type { Cache, Ecosystem } from './ecosystem.ts';
import { below, exists, partsOf, type Machine } from './machine.ts';

const JDK_PARTS = 'bin lib conf include jmods jre release';
const MAVEN_PARTS = 'bin boot lib conf/logging';
const GRADLE_FILES = ['build.gradle', 'build.gradle.kts', 'settings.gradle', 'settings.gradle.kts'];

/** Maven notes which repository gave each file, and wants that one again. The settings that name it stay outside. */
const FORGET_ORIGINS = '-Daether.enhancedLocalRepository.trackingFilename=_not-tracked';

export const java: Ecosystem = {
  name: 'Maven and Gradle',
  tools: (machine) => {
    const sdkman = machine.folder('SDKMAN_DIR') ?? machine.inHome('.sdkman');
    const jdks = [machine.folder('JAVA_HOME'), machine.prefixOf('java')].filter(
      (home) => exists(`${home}/release`) || exists(`${home}/jre`),
    );
    const mavens = [machine.folder('MAVEN_HOME'), machine.prefixOf('mvn')]
      .filter(exists)
      .filter((home) => exists(`${home}/boot`));
    return {
      show: [
        ...jdks.flatMap((home) => partsOf(home, JDK_PARTS)),
        ...mavens.flatMap((home) => partsOf(home, MAVEN_PARTS)),
        ...partsOf(sdkman, 'candidates'),
      ],
      installations: [...mavens, ...below(join(sdkman, 'candidates'), 2)],
      env: machine.pass('JAVA_HOME MAVEN_HOME GRADLE_HOME'),
    };
  },
  markers: ['pom.xml', ...GRADLE_FILES],
  forProject: (machine, project) => ({
    caches: [
      ...(project.foldersWith('pom.xml').length > 0 ? mavenCaches(machine) : []),
      ...(project.foldersWith(...GRADLE_FILES).length > 0 ? [gradleCache(machine)] : []),
    ],
  }),
};

function mavenCaches(machine: Machine): Cache[] {
  const home = machine.inHome('.m2');
  const settings = machine.settings(join(home, 'settings.xml'))?.replace(/<!--[^]*?-->/g, '') ?? '';
  const named =
    /-Dmaven\.repo\.local=(\S+)/.exec(machine.variable('MAVEN_OPTS') ?? '')?.[1] ??
    /<localRepository>\s*([^<]*?)\s*</.exec(settings)?.[1]?.replace(/^\$\{(user\.home|env\.HOME)\}/, '~');
  const repository = machine.path(named) ?? join(home, 'repository');
  const MAVEN_OPTS = `-Dmaven.repo.local=${repository} ${FORGET_ORIGINS}`;
  return [
    { paths: [repository], env: { MAVEN_OPTS }, worksReadOnly: true },
    { paths: [join(home, 'wrapper')], env: { MAVEN_USER_HOME: home }, worksReadOnly: true },
  ];
}

/** The rest of `caches` holds compiled init scripts, and with them their credentials. */
function gradleCache(machine: Machine): Cache {
  const root = machine.folder('GRADLE_USER_HOME') ?? machine.inHome('.gradle');
  const paths = partsOf(root, 'caches/modules-2 caches/build-cache-1 wrapper jdks');
  return { root, paths, env: { GRADLE_USER_HOME: root } };
}
