import { join } from 'node:path';
import { readSmallFile } from '@llm-proxy/base';
import type { Project } from '../../plan/sandbox.ts';
import type { Ecosystem } from './ecosystem.ts';
import { exists, partsOf, type Machine } from './machine.ts';
import { npmSettings } from './node.ts';
import { pairsText, readPairs } from './settings-files.ts';

/** pnpm empties a `node_modules` that was made with other settings than it now has. */
const LAYOUT =
  /^(node-linker|shamefully-hoist|hoist|(public-)?hoist-pattern(\[\])?|virtual-store-dir(-max-length)?|auto-install-peers|strict-peer-dependencies)$/;
const MARKERS = ['pnpm-lock.yaml', 'pnpm-workspace.yaml'];

const pnpmHome = (machine: Machine): string => machine.folder('PNPM_HOME') ?? machine.inData('pnpm');

export const pnpm: Ecosystem = {
  name: 'pnpm',
  tools: (machine) => ({
    show: partsOf(pnpmHome(machine), 'global .tools nodejs nodejs_current'),
    env: { PNPM_HOME: [pnpmHome(machine)].find(exists) },
  }),
  markers: MARKERS,
  forProject: (machine, project) => {
    const own = readPairs(machine.settings(machine.inConfig('pnpm/rc')));
    const settings = new Map([...own, ...npmSettings(machine)]);
    const configured = machine.folder('pnpm_config_store_dir') ?? machine.path(settings.get('store-dir'));
    const hostsStore = configured ?? join(pnpmHome(machine), 'store');
    // The project's word only goes into a setting inside the sandbox. What is shown is the host's store alone.
    const store = storeUsedBy(project) ?? [hostsStore].find(exists);
    const metadata = machine.inCache('pnpm');
    return {
      caches: [
        { paths: [hostsStore], worksReadOnly: true },
        { paths: [metadata], env: { pnpm_config_cache_dir: metadata } },
      ],
      env: { pnpm_config_store_dir: store },
      files: {
        '.config/pnpm/rc': pairsText([
          ...[...settings].filter(([name]) => LAYOUT.test(name)),
          ['store-dir', store],
          ['cache-dir', [metadata].find(exists)],
        ]),
      },
    };
  },
};

function storeUsedBy(project: Project): string | undefined {
  const records = project
    .foldersWith(...MARKERS)
    .map((folder) => readSmallFile(join(folder, 'node_modules/.modules.yaml')));
  return /^\s*"?storeDir"?: *["']?(\/[^\n"']+)\/v\d+["']?,?$/m.exec(records.join('\n'))?.[1];
}
