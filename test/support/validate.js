import { join } from 'node:path';
import { execa } from 'execa';
import { ROOT } from './world.js';

/** Runs a validator whose schemas come with it. Returns its complaint, or nothing. */
export async function complaintOf(validator, ...args) {
  const result = await execa(join(ROOT, '.cache/validators/bin', validator), args, { all: true, reject: false });
  return result.failed ? result.message : undefined;
}
