import { makeWorld } from '../support/world.js';

export const LANDLOCK = ['--sandbox', 'landlock'];

/** The tests themselves run as the container's user, so a world has no user of its own. */
export const makeLandlockWorld = async (options) => ({ ...(await makeWorld(options)), flags: LANDLOCK });
