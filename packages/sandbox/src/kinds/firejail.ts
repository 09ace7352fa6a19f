import { readdirSync, writeFileSync } from 'node:fs';
import { hostname, userInfo } from 'node:os';
import { dirname, join } from 'node:path';
import { childrenOf, debug, isWithin, quoted, realPath, requireProgram, shellWord, UsageError } from '@llm-proxy/base';
import { writableSources, type Layer, type Sandbox } from '../plan/sandbox.ts';
import { startKeeper } from '../process/keeper.ts';
import { behindShim, FIRST_INPUT_FD, runInNamespaces } from '../process/namespaced-process.ts';
import { exportLines } from '../process/shell-text.ts';
import { hostFiles } from '../tools/host-files.ts';
import { hostsFile } from './identity-files.ts';

const ISOLATION = [
  'net none',
  'ipc-namespace',
  'caps.drop all',
  'nonewprivs',
  'nogroups',
  'seccomp',
  'private-dev',
  'no3d',
  'nosound',
  'novideo',
  'noinput',
  'nodvd',
  'notv',
  'nou2f',
  'writable-var',
];
const FLAGS = ['--quiet', '--deterministic-exit-code', '--deterministic-shutdown', `--keep-fd=3,4,${FIRST_INPUT_FD}`];
/** Firejail looks after these, or they are the system. Every other top-level entry is emptied or closed. */
const LEFT_TO_FIREJAIL = /^\/(usr|s?bin|lib(32|64|x32)?|proc|sys|dev|etc)(\/|$)/;
/** A profile has no quoting, and reads some of these as patterns. */
// eslint-disable-next-line no-control-regex
const UNSAFE_IN_PROFILE = /[\x00-\x1f\\&!?"'<>%^(){};,*[\]$#~]|\.\.| $| {2}/;
/** Gives the command a process group without Firejail in it, which would end the sandbox on SIGINT. */
const SETSID = '/usr/bin/setsid';
const HOME = '/tmp/agent-home';

export const firejail: Sandbox = async (request, project) => {
  const program = requireProgram('firejail', 'firejail', request.hostEnv, writableSources(request.mounts));
  if (request.tmpSize)
    throw new UsageError('Firejail cannot size its folders. Leave out --tmp-size, or use --sandbox bwrap.');
  const view = await hostFiles(request, project, {
    noOverlay: 'Firejail cannot mount an overlay; --sandbox bwrap can.',
    canShow: (path) => !UNSAFE_IN_PROFILE.test(path),
  });
  for (const { source, target } of request.mounts) {
    if (realPath(target) !== source)
      throw new UsageError(
        `Firejail cannot show ${quoted(source)} at another path. Leave out :DST, or use --sandbox bwrap.`,
      );
    pathWord(source);
  }

  return {
    view: { ...view, env: { ...view.env, HOME } },
    launch: async ({ layers, links, env, files, stdio, scratch }) => {
      const profile = join(scratch(), 'profile');
      const hosts = join(scratch(), 'hosts');
      writeFileSync(hosts, hostsFile(hostname()));
      writeFileSync(
        profile,
        `hosts-file ${hosts}\n${profileFor(
          layers,
          links.map(({ target }) => target),
        )}`,
      );
      // An ordinary user cannot have Firejail mount at another path, so the sockets stay where they are.
      const moved = new Map(layers.flatMap((layer) => (layer.role === 'socket' ? [[layer.target, layer.source]] : [])));
      for (const [target, source] of [...moved])
        if (target.includes('/forward-')) moved.set(dirname(target), dirname(source));
      const inPlace = Object.fromEntries(Object.entries(env).map(([name, value]) => [name, moved.get(value) ?? value]));
      // Over a pipe, because Firejail takes only a few short arguments.
      const script = `exec ${FIRST_INPUT_FD}<&-; mkdir -p ${HOME} && cd ${shellWord(request.workdir)} || exit
        unset OLDPWD $(env | sed 's/=.*//; /^PWD$/d')
        ${exportLines(inPlace)}exec ${SETSID} ${behindShim(request.command, { files, env }).map(shellWord).join(' ')}`;
      const argv = [program, ...FLAGS, `--profile=${profile}`, '/bin/sh', '-c', `eval "$(cat <&${FIRST_INPUT_FD})"`];

      debug(`command: ${argv.slice(0, -3).join(' ')} SHIM COMMAND`);
      // Firejail is setuid, so it cannot be told to die with us. And it ends the sandbox on Ctrl-C, so it stays off the terminal.
      const keeper = await startKeeper({ cleanUp: [], env: {} });
      const running = runInNamespaces({ name: 'Firejail', argv, inputs: [script], cure }, stdio, false);
      return { ...running, ended: keeper.watch(running) };
    },
  };
};

function pathWord(path: string): string {
  if (!UNSAFE_IN_PROFILE.test(path)) return path;
  throw new UsageError(
    `Firejail cannot take the path ${quoted(path)}, because of its punctuation. Rename it, or use --sandbox bwrap.`,
  );
}

function profileFor(layers: Layer[], links: string[]): string {
  const isHidden = (layer: Layer): boolean => (layer.source === undefined ? !layer.role : layer.role === 'mask');
  // Firejail makes the folders above what it shows anew, so these only have to be writable.
  const fresh = layers.flatMap(({ role, target }) => (role === 'fresh' ? target : []));
  const shown = layers.flatMap((layer) =>
    layer.source === undefined || isHidden(layer) ? [] : { ...layer, target: layer.role ? layer.source : layer.target },
  );
  const paths = [...shown.map(({ target }) => target), ...links];
  const outermost = paths.filter(
    (path) => !LEFT_TO_FIREJAIL.test(path) && !shown.some(({ target }) => target !== path && isWithin(path, target)),
  );
  const topLevel = readdirSync('/').flatMap((name) =>
    LEFT_TO_FIREJAIL.test(`/${name}`) || paths.includes(`/${name}`) ? [] : `/${name}`,
  );
  const { homedir } = userInfo();

  // Firejail shows all that it is not told to hide. One whitelisted path, even a missing one, empties its top-level folder.
  const emptied = (top: string): boolean => ['/run', '/tmp'].includes(top) || paths.some((path) => isWithin(path, top));
  const hide = ({ target }: Layer): string =>
    paths.some((path) => isWithin(path, target))
      ? `whitelist ${pathWord(target)}/.none`
      : `blacklist ${pathWord(target)}`;
  const lines = [
    ...ISOLATION,
    `private-etc ${['passwd', 'group', 'hosts', ...paths.flatMap((path) => /^\/etc\/(.+)/.exec(pathWord(path))?.[1] ?? [])].join(',')}`,
    ...(paths.some((path) => isWithin(path, homedir)) ? [] : ['private']),
    ...topLevel.map((top) => (emptied(top) ? `whitelist ${pathWord(top)}/.none` : `blacklist ${pathWord(top)}`)),
    ...outermost.filter((path) => path.lastIndexOf('/') > 0).map((path) => `whitelist ${pathWord(path)}`),
    'read-only /',
    ...['/etc', ...topLevel.filter((top) => emptied(top) && !['/run', '/tmp'].includes(top))].map(
      (top) => `read-only ${top}`,
    ),
    // Firejail's own state is there, shared with the host, and uid 0 is its owner.
    ...(process.getuid?.() === 0 ? ['read-only /run/firejail', 'read-write /run/firejail/mnt'] : []),
    'read-write /tmp',
    'read-write /dev',
    ...fresh.flatMap((path) => (LEFT_TO_FIREJAIL.test(path) ? emptiedInPlace(path, paths) : `read-write ${path}`)),
    // Making a folder read-only and then writable again leaves a mount point, which cannot be renamed.
    ...shown.flatMap(({ source, writable }) => [
      `read-only ${pathWord(source)}`,
      ...(writable ? [`read-write ${source}`] : []),
    ]),
    ...layers.filter(isHidden).map(hide),
  ];
  return `${lines.join('\n')}\n`;
}

/** In a folder that Firejail shows whole, a fresh one can only be had by closing all else in it. */
const emptiedInPlace = (folder: string, shown: string[]): string[] =>
  childrenOf(folder).flatMap((path) =>
    shown.some((other) => isWithin(other, path)) ? [] : `blacklist ${pathWord(path)}`,
  );

function cure(): string {
  return 'It needs Firejail 0.9.72 or newer, installed setuid, and a user whom /etc/firejail/firejail.users allows.';
}
