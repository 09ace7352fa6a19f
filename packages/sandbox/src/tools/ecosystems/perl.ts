import type { Ecosystem } from './ecosystem.ts';
import { partsOf } from './host-locations.ts';

/** local::lib and perlbrew are switched on by variables, so those say what to show. */
export const perl: Ecosystem = {
  name: 'Perl',
  tools: (host) => {
    const foldersIn = (name: string): string[] =>
      host
        .variable(name)
        ?.split(':')
        .flatMap((path) => host.path(path) ?? []) ?? [];
    return {
      show: [
        ...foldersIn('PERL_LOCAL_LIB_ROOT').flatMap((root) => partsOf(root, 'bin lib')),
        ...foldersIn('PERL5LIB').filter((folder) => /\/perl5?(\/|$)/.test(folder)),
        ...partsOf(host.folder('PERLBREW_ROOT'), 'perls'),
      ],
      env: host.variables('PERL5LIB PERL_LOCAL_LIB_ROOT'),
    };
  },
};
