import { expandGlob } from '@llm-proxy/base';
import type { Ecosystem } from './ecosystem.ts';
import { partsOf } from './host-locations.ts';

export const r: Ecosystem = {
  name: 'R',
  tools: (host) => {
    // R fills in %p and %v with its platform and version.
    const pattern = host.folder('R_LIBS_USER') ?? host.inHome('R/%p-library/%v');
    const [fixed = '', varying] = pattern.split(/\/(?=[^/]*%)(.*)/);
    const libraries = expandGlob(fixed, varying?.replace(/%\w/g, '*') ?? '.');
    return { show: libraries, env: { R_LIBS_USER: libraries.length > 0 ? pattern : undefined } };
  },
  markers: ['renv.lock'],
  forProject: (host) => {
    // A project's library under renv is made of links into this cache.
    const root = host.folder('RENV_PATHS_ROOT') ?? host.inCache('R/renv');
    const logins = [{ base: root, files: ['cache/**/DESCRIPTION'], changesWith: ['cache/*/*/*', 'cache/*/*/*/*'] }];
    return {
      caches: [{ root, paths: partsOf(root, 'cache'), env: { RENV_PATHS_ROOT: root }, worksReadOnly: true, logins }],
    };
  },
};
