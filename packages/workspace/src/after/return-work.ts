// Loaded only when the agent has done something in git.
export { bringBack } from './bring-back.ts';
export { placeNewSubmodules } from './place-git-folder.ts';
export { summariseJournal } from './journal.ts';
