import { join } from 'node:path';
import type { Ecosystem } from './ecosystem.ts';
import { exists, partsOf, type Machine } from './machine.ts';
import { keepOfToml } from './settings-files.ts';

const VARIABLES = `RUSTUP_TOOLCHAIN RUSTFLAGS RUSTDOCFLAGS CARGO_BUILD_TARGET CARGO_INCREMENTAL
  CARGO_REGISTRIES_CRATES_IO_PROTOCOL`;

/** The cache is named after a registry's address, and a build's fingerprint covers its flags. */
const SETTINGS =
  /^(alias|profile|source)\.|^registries\.[^.]+\.(index|protocol)$|^(build|target\.[^.]+)\.(rustflags|linker|target|incremental|jobs)$/;

const cargoHome = (machine: Machine): string => machine.folder('CARGO_HOME') ?? machine.inHome('.cargo');

export const rust: Ecosystem = {
  name: 'Cargo',
  tools: (machine) => {
    const [cargo, rustup] = [cargoHome(machine), machine.folder('RUSTUP_HOME') ?? machine.inHome('.rustup')];
    return {
      // Both write there. They keep the host's paths, since what is found at another path is built anew.
      fresh: [cargo, rustup],
      show: [...partsOf(cargo, 'bin'), ...partsOf(rustup, 'toolchains settings.toml')],
      env: {
        CARGO_HOME: [cargo].find(exists),
        RUSTUP_HOME: [rustup].find(exists),
        ...machine.pass(VARIABLES),
      },
    };
  },
  markers: ['Cargo.toml'],
  forProject: async (machine) => {
    const cargo = cargoHome(machine);
    const settings = machine.settings(join(cargo, 'config')) ?? machine.settings(join(cargo, 'config.toml'));
    const builds = machine.folder('CARGO_TARGET_DIR');
    return {
      caches: [
        { paths: partsOf(cargo, 'registry git'), worksReadOnly: true },
        ...(builds ? [{ paths: [builds], env: { CARGO_TARGET_DIR: builds } }] : []),
      ],
      files: { [join(cargo, 'config.toml')]: await keepOfToml(settings, SETTINGS) },
    };
  },
};
