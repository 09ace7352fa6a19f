import type { Ecosystem } from './ecosystem.ts';
import { filesOf, ifExists, partsOf } from './host-locations.ts';

export const elixir: Ecosystem = {
  name: 'Mix',
  tools: (host) => {
    const mix = host.folder('MIX_HOME') ?? host.inHome('.mix');
    // Hex itself is one of the archives.
    return {
      fresh: [mix],
      show: partsOf(mix, 'archives escripts elixir rebar rebar3'),
      env: { MIX_HOME: ifExists(mix) },
    };
  },
  markers: ['mix.exs'],
  forProject: (host, project) => {
    // Beside these lies hex.config, with the user's keys.
    const hex = host.folder('HEX_HOME') ?? host.inHome('.hex');
    return {
      fresh: [hex],
      show: partsOf(hex, 'cache.ets'),
      caches: [{ paths: partsOf(hex, 'packages'), env: { HEX_HOME: hex }, worksReadOnly: true }],
      offline: { projectFiles: filesOf(project, 'mix.exs'), env: { HEX_OFFLINE: '1' } },
    };
  },
};
