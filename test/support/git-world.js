import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { write } from './scratch.js';

const FIRST_COMMIT = 'git init -q -b main; echo one > a; mkdir sub; echo one > sub/b; git add .; git commit -qm one';
const SETTINGS = `[user]\nname = Test User\nemail = user@example.com\n[protocol "file"]\nallow = always\n[advice]\ndetachedHead = false\n`;

/** Adds to a world a user with an identity and a repository of one commit. `setUp` then runs in it on the host. */
export async function withRepository(world, setUp = '') {
  const { home, dir, own, onHost, cli, flags = [] } = world;
  write(join(home, '.gitconfig'), SETTINGS);
  own();
  const host = async (script, options) => {
    const result = await onHost(script, options);
    if (result.failed) throw new Error(`On the host, \`${script}\` said: ${result.stderr}`);
    return result.stdout;
  };
  await host(`${FIRST_COMMIT}\n${setUp}`);
  let runs = 0;
  /** Runs a script in a sandbox as a run of its own. */
  const agent = (script, more = [], options) =>
    cli(['run', '--run-id', `r${++runs}`, ...flags, ...more, '--', 'sh', '-ec', script], options);
  const mark = join(dir, 'planted-program-ran');
  return { ...world, host, agent, mark, ran: () => existsSync(mark) };
}

/** Shell code with which a script waits, in the middle, for the host to do something. */
export const PAUSE = 'echo paused; read -r _';
