import { expandGlob } from '@llm-proxy/base';
import type { Ecosystem } from './ecosystem.ts';
import { exists } from './host-locations.ts';

export const ccache: Ecosystem = {
  name: 'ccache',
  tools: () => ({}),
  markers: ['CMakeLists.txt', 'Makefile', 'meson.build', 'configure.ac'],
  forProject: (host) => {
    const old = host.inHome('.ccache');
    const cache = host.folder('CCACHE_DIR') ?? (exists(old) ? old : host.inCache('ccache'));
    return {
      // Its settings may hold the login of a remote cache.
      caches: [{ paths: [cache], env: { CCACHE_DIR: cache }, leaveOut: expandGlob(cache, 'ccache.conf') }],
      env: host.variables('CCACHE_BASEDIR CMAKE_C_COMPILER_LAUNCHER CMAKE_CXX_COMPILER_LAUNCHER'),
    };
  },
};
