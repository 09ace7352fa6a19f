import { basename, join } from 'node:path';
import type { Ecosystem } from './ecosystem.ts';
import { below, filesOf, ifExists, partsOf, type HostLocations } from './host-locations.ts';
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
  forProject: async (host, project) => {
    const cargo = cargoHome(host);
    const settings = host.readSettings(join(cargo, 'config')) ?? host.readSettings(join(cargo, 'config.toml'));
    const builds = host.folder('CARGO_TARGET_DIR');
    const logins = [
      { base: cargo, files: ['git/db/*/config', 'git/db/*/FETCH_HEAD'], changesWith: ['git/db', 'git/db/*'] },
      { base: cargo, files: ['registry/index/*/config.json'] },
    ];
    // Started in one member of a workspace, Cargo would build in the workspace's top, which is read-only.
    const tops = project.foldersWith('Cargo.lock');
    const canBuildAtTop = tops.length === 0 || tops.some((folder) => host.agentCanWrite(folder));
    return {
      env: { CARGO_TARGET_DIR: canBuildAtTop ? undefined : '/tmp/cargo-target' },
      offline: {
        // Cargo names each index's folder HOST-HASH.
        registries: () =>
          below(join(cargo, 'registry/index'), 1).map((folder) => basename(folder).replace(/-\w+$/, '')),
        projectFiles: filesOf(project, 'Cargo.toml .cargo/config.toml'),
        env: { CARGO_NET_OFFLINE: 'true' },
      },
      caches: [
        { paths: partsOf(cargo, 'registry git'), worksReadOnly: true, logins },
        ...(builds ? [{ paths: [builds], env: { CARGO_TARGET_DIR: builds } }] : []),
      ],
      files: { [join(cargo, 'config.toml')]: await keepOfToml(settings, SETTINGS) },
    };
  },
};
