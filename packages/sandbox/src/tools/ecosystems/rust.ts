import { join } from 'node:path';
import type { Ecosystem } from './ecosystem.ts';
import { ifExists, partsOf, type HostLocations } from './host-locations.ts';
import { keepOfToml } from './settings-files.ts';

const VARIABLES = `RUSTUP_TOOLCHAIN RUSTFLAGS RUSTDOCFLAGS CARGO_BUILD_TARGET CARGO_INCREMENTAL
  CARGO_REGISTRIES_CRATES_IO_PROTOCOL`;

/** The cache is named after a registry's address, and a build's fingerprint covers its flags. */
const SETTINGS =
  /^(alias|profile|source)\.|^registries\.[^.]+\.(index|protocol)$|^(build|target\.[^.]+)\.(rustflags|linker|target|incremental|jobs)$/;

const cargoHome = (host: HostLocations): string => host.folder('CARGO_HOME') ?? host.inHome('.cargo');

export const rust: Ecosystem = {
  name: 'Cargo',
  tools: (host) => {
    const cargo = cargoHome(host);
    const rustup = host.folder('RUSTUP_HOME') ?? host.inHome('.rustup');
    return {
      // Cargo and rustup write in their homes. Those keep the host's paths, since Cargo rebuilds what has moved.
      fresh: [cargo, rustup],
      show: [...partsOf(cargo, 'bin'), ...partsOf(rustup, 'toolchains settings.toml')],
      env: {
        CARGO_HOME: ifExists(cargo),
        RUSTUP_HOME: ifExists(rustup),
        ...host.variables(VARIABLES),
      },
    };
  },
  markers: ['Cargo.toml'],
  forProject: async (host) => {
    const cargo = cargoHome(host);
    const settings = host.readSettings(join(cargo, 'config')) ?? host.readSettings(join(cargo, 'config.toml'));
    const builds = host.folder('CARGO_TARGET_DIR');
    return {
      caches: [
        { paths: partsOf(cargo, 'registry git'), worksReadOnly: true },
        ...(builds ? [{ paths: [builds], env: { CARGO_TARGET_DIR: builds } }] : []),
      ],
      files: { [join(cargo, 'config.toml')]: await keepOfToml(settings, SETTINGS) },
    };
  },
};
