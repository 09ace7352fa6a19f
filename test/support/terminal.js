import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';

/** A real terminal with a shell of the world's user. */
export async function openTerminal({ spawn, bin, dir }) {
  const tmux = (...args) =>
    spawn([...bin.slice(0, -2), 'tmux', '-u', '-S', join(dir, 'tmux'), ...args], { env: { SHELL: '/bin/bash' } });
  onTestFinished(() => tmux('kill-server'));
  await tmux('new-session', '-d', '-x', '250', '-y', '60', 'bash --norc');
  const screen = async () => (await tmux('capture-pane', '-p', '-J')).stdout;
  const shows = (text) => expect.poll(screen, { timeout: 60_000 }).toMatch(text);
  return {
    screen,
    shows,
    press: (key) => tmux('send-keys', key),
    run: (line) => tmux('send-keys', line, 'Enter'),
    /** Agents take an Enter that follows at once for part of a paste, so it is sent again until `effect` shows. */
    enter: async (text, effect) => {
      await tmux('send-keys', '-l', text);
      await shows(text.slice(-20));
      const pressAndLook = async () => {
        await tmux('send-keys', 'Enter');
        return screen();
      };
      await expect.poll(pressAndLook, { timeout: 60_000, interval: 500 }).toMatch(effect);
    },
  };
}
