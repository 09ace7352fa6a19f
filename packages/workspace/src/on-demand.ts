import type * as StoredWork from './stored/stored-work.ts';

const load = (): Promise<typeof StoredWork> => import('./stored/stored-work.ts');

export const diffWork: typeof StoredWork.diffWork = async (...args) => (await load()).diffWork(...args);
export const applyWork: typeof StoredWork.applyWork = async (...args) => (await load()).applyWork(...args);
export const discardCopy: typeof StoredWork.discardCopy = async (storage) => (await load()).discardCopy(storage);
