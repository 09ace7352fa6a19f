// The commands that act on stored work. Their code is loaded on first use, so that a run does not pay for it at
// start-up.
import type * as StoredWork from './stored/stored-work.ts';

const load = (): Promise<typeof StoredWork> => import('./stored/stored-work.ts');

export const diffWork: typeof StoredWork.diffWork = async (...args) => (await load()).diffWork(...args);
export const applyWork: typeof StoredWork.applyWork = async (...args) => (await load()).applyWork(...args);
export const undoWork: typeof StoredWork.undoWork = async (...args) => (await load()).undoWork(...args);
export const discardWork: typeof StoredWork.discardWork = async (...args) => (await load()).discardWork(...args);
