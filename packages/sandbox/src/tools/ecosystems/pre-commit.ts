import { expandGlob } from '@llm-proxy/base';
import type { Ecosystem } from './ecosystem.ts';

export const preCommit: Ecosystem = {
  name: 'pre-commit',
  tools: () => ({}),
  markers: ['.pre-commit-config.yaml'],
  forProject: (host) => {
    const store = host.folder('PRE_COMMIT_HOME') ?? host.inCache('pre-commit');
    const logins = [
      { base: store, files: ['db.db', 'repo*/.git/config', 'repo*/.git/FETCH_HEAD'], changesWith: ['db.db'] },
    ];
    // A patch is the unstaged work of any project that it has run in.
    const leaveOut = ['patch*', 'pre-commit.log'].flatMap((glob) => expandGlob(store, glob));
    return { caches: [{ paths: [store], env: { PRE_COMMIT_HOME: store }, worksReadOnly: true, logins, leaveOut }] };
  },
};
