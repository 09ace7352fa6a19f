import { expect, test } from 'vitest';
import { makeProjectWorld } from './project-world.js';
import { CREDENTIAL, PROJECTS } from './projects.js';

export function projectSuite(uid) {
  test.each(Object.keys(PROJECTS))(
    '%s: its tests run as a child with no flags, and the host is as it was',
    { timeout: 600_000 },
    async (name) => {
      const { test: command, withoutOverlay = command, passes, caches } = PROJECTS[name];
      const { asChild, onHost, home } = await makeProjectWorld(name, { uid });
      // On the host nothing may leave either, and Chromium would try.
      const runOnHost = async () => name === 'Chromium' || (await onHost(command, { all: true })).all;
      const contents = async () =>
        (
          await onHost(
            `cd ~; for each in ${caches.join(' ')}; do find $each -type f -printf '%p %s %m %T@\\n' | sort; done`,
          )
        ).stdout;
      await runOnHost();
      const before = await contents();
      expect(before !== '').toBe(caches.length > 0);

      const inside = await asChild(command);
      expect(inside.stdout, inside.stderr).toMatch(passes);
      expect(
        inside.stderr.match(
          /^llm-proxy-manager: (?!Starting |No call |Run |Log: |Changed |Read these |\d+ installed files were).*/gm,
        ),
      ).toBeNull();
      const underFirejail = await asChild(withoutOverlay, ['--sandbox', 'firejail']);
      expect(underFirejail.exitCode, underFirejail.stdout + underFirejail.stderr).toBe(0);
      if (withoutOverlay === command) expect(underFirejail.stdout).toMatch(passes);

      const look = `env; grep -rIsh -e ${CREDENTIAL.slice(0, -1)}[b] ${home} ~ --exclude-dir=toolchains`;
      const vandalise = caches.map(
        (cache) => `chmod -R u+w ${home}/${cache}; touch ${home}/${cache}/planted; rm -rf ${home}/${cache}/*`,
      );
      for (const sandbox of ['bwrap', 'firejail']) {
        const { stdout } = await asChild([look, ...vandalise].join('\n'), ['--sandbox', sandbox]);
        expect([stdout.includes('OPENAI_BASE_URL'), stdout.includes(CREDENTIAL)]).toEqual([true, false]);
      }
      expect(await contents()).toBe(before);
      if (name !== 'Chromium') expect(await runOnHost()).toMatch(passes);
    },
  );
}
