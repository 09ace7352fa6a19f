import { findProgram, STANDARD_PATH } from '@llm-proxy/base';
import type { Ecosystem } from './ecosystem.ts';
import { below, words } from './host-locations.ts';

/** Packages' settings that hold no credential. Maven's `settings.xml` and Chromium's policies can. */
const IN_ETC = `maven/m2.conf maven/logging maven/toolchains.xml chromium.d chromium/master_preferences firefox-esr
  ImageMagick-6 ImageMagick-7 R ant.conf ghostscript glvnd groff host.conf locale.alias lsb-release magic manpath.config
  mono nanorc papersize perl/sitecustomize.pl sgml shells texmf vim xml`;

export const system: Ecosystem = {
  name: "the system's packages",
  tools: (host) => ({
    show: [
      ...words(IN_ETC).map((name) => `/etc/${name}`),
      ...below('/etc/php', 1).flatMap((version) => [`${version}/cli`, `${version}/mods-available`]),
      '/var/cache/fontconfig',
    ],
    installations: ['/usr', '/usr/local'],
    env: { SHELL: findProgram('bash', { PATH: STANDARD_PATH.join(':') }), ...host.variables('CC CXX') },
  }),
};
