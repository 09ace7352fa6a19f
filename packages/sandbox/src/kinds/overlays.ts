// Makes the host's caches look writable under bubblewrap, while no write reaches them.
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { findProgram, isWithin, libcCall, shellWord, STANDARD_PATH, UserError } from '@llm-proxy/base';
import type { Layer, Mount } from '../plan/sandbox.ts';

/** Returns bubblewrap's flags for an empty folder in memory. */
export type TmpfsFlags = (path: string) => string[];

const S_IFCHR = 0o20000;

export interface Overlays {
  /** The outer bubblewrap's arguments. The inner bubblewrap's command line goes after them. */
  outerArgs: string[];
  /** The layers, with each cache replaced by its overlay. */
  layers: Layer[];
}

/**
 * bubblewrap before 0.11 cannot mount an overlay. So an outer one makes a mount namespace in which `mount` can, and
 * the real sandbox is nested in it. The host's folders are bound read-only first, and the writes go to memory.
 */
export function planOverlays(bubblewrap: string, layers: Layer[], scratchFolder: string, tmpfs: TmpfsFlags): Overlays {
  const stage = mkdtempSync(join(scratchFolder, 'overlays-'));
  const isRoot = process.getuid?.() === 0;
  const [mount, xargs, rm] = ['mount', 'xargs', 'rm'].map((name) =>
    shellWord(findProgram(name, { PATH: STANDARD_PATH.join(':') }) ?? name),
  );
  const folders: string[] = [];
  const script: string[] = [];
  const replaced = layers.map((layer, n): Layer => {
    if (layer.role !== 'cache') return layer;
    // The mount's options hold only these numbered names, so no path of the user's has to be escaped for them.
    folders.push('--ro-bind', layer.source, join(stage, `${n}/lower`));
    folders.push(...['upper', 'work', 'merged'].flatMap((name) => ['--dir', join(stage, `${n}/${name}`)]));
    const options = `lowerdir=${n}/lower,upperdir=${n}/upper,workdir=${n}/work,nosuid,nodev${isRoot ? '' : ',userxattr'}`;
    script.push(`${mount} -n -t overlay -o ${options} overlay ${n}/merged`);
    if (layer.leaveOut?.length) {
      // Deleting a file in the overlay hides it for good. All else is read-only meanwhile, in case a link leads out.
      const list = `${stage}-${n}.list`;
      writeFileSync(list, layer.leaveOut.map((path) => `${join(stage, `${n}/merged`, path)}\0`).join(''));
      const merged = shellWord(join(stage, `${n}/merged`));
      script.push(
        `${shellWord(bubblewrap)} --ro-bind / / --bind ${merged} ${merged} --cap-add ALL ${xargs} -0 ${rm} -rf <${shellWord(list)}`,
      );
    }
    return { source: join(stage, `${n}/merged`), target: layer.target, writable: true };
  });
  const outerArgs = [
    ...['--dev-bind', '/', '/', '--die-with-parent', '--cap-add', 'ALL'],
    ...(isRoot ? [] : ['--unshare-user', '--uid', '0', '--gid', '0']),
    ...[...tmpfs(stage), ...folders, '--chdir', stage],
    ...['/bin/sh', '-c', [...script, 'cd /', 'unset OLDPWD', 'exec "$@"'].join(' && '), 'llm-proxy-overlays'],
  ];
  return { outerArgs, layers: replaced };
}

/**
 * The flags by which bubblewrap 0.11 mounts a cache's overlay itself. Ubuntu 25.04 and later need this, since their
 * AppArmor profile lets no child of bubblewrap mount. It is the second choice, as its size cannot be limited.
 */
export function ownOverlayFlags({ source, target, leaveOut = [] }: Mount, scratchFolder: string): string[] {
  // In an overlay, a character device numbered 0 hides the path of the same name in the folders below.
  const whiteouts = mkdtempSync(join(scratchFolder, 'whiteouts-'));
  const mknod = libcCall('int mknod(const char *, uint, ulong)');
  const isInAnother = (path: string): boolean => leaveOut.some((other) => other !== path && isWithin(path, other));
  for (const path of new Set(leaveOut.filter((each) => !isInAnother(each)))) {
    mkdirSync(dirname(join(whiteouts, path)), { recursive: true });
    try {
      mknod(join(whiteouts, path), S_IFCHR, 0);
    } catch {
      // As when /tmp is itself an overlay. The sandbox is then made with no overlays.
      throw new UserError('sandbox_failed', 'A file cannot be left out of a cache.');
    }
  }
  return ['--overlay-src', source, '--overlay-src', whiteouts, '--tmp-overlay', target];
}
