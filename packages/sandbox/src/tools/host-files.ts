import { basename, isAbsolute, resolve } from 'node:path';
import {
  homeOf,
  quoted,
  realPath,
  requireProgram,
  searchPath,
  STANDARD_PATH,
  statOf,
  UsageError,
} from '@llm-proxy/base';
import { NO_VIEW, type HostView, type Project, type SandboxRequest } from '../plan/sandbox.ts';
import { guardStrandedVenvs, showEcosystems, type SandboxAbilities } from './host-tools.ts';
import { openPathFolder, showPrograms } from './programs.ts';
import { systemFolders } from './system-folders.ts';
import { HostViewBuilder } from './view.ts';

/** What bubblewrap, Firejail and Landlock show of the host besides the user's mounts: the system, the tools and their caches. */
export async function hostFiles(
  request: SandboxRequest,
  project: Project,
  abilities: SandboxAbilities,
): Promise<HostView> {
  const { command, hostEnv, hostTools } = request;
  refuseContainerOptions(request);
  // A sandbox that cannot mount has no network namespace either, and offers its ports without socat.
  if (request.canMount) requireProgram('socat', 'socat', hostEnv);
  const system = systemFolders();
  const systemPaths = [...system.mounts, ...system.links].map(({ target }) => target);
  const home = realPath(homeOf(hostEnv)) ?? homeOf(hostEnv);
  const view = new HostViewBuilder(systemPaths, request.mounts, home, abilities.canShow ?? (() => true));
  const hostPath = [...new Set(searchPath(hostEnv).map((folder) => resolve(folder)))];

  const tools = hostTools ? await showEcosystems(view, project, request, abilities) : NO_VIEW;
  const onPath = hostTools
    ? pathFolders(hostPath, request, view).flatMap((folder) => openPathFolder(folder, view))
    : [];
  const programEnv = showPrograms([...programsIn(command), 'socat', 'node', ...onPath], view, hostEnv);
  const venvs = hostTools ? guardStrandedVenvs(view, project) : NO_VIEW;
  // The shell may know the project by a link, and tools record that path in what they install.
  const shellsFolder = hostEnv.PWD ?? '';
  if (isAbsolute(shellsFolder) && view.follow(shellsFolder) === request.workdir) view.addLinksTo(shellsFolder);

  const { mounts, links, fresh } = view.result;
  const PATH = [...new Set([...hostPath.filter((folder) => view.has(folder)), ...STANDARD_PATH])].join(':');
  const leftOut = view.leftOut.map(
    (path) => `${quoted(path)} is not shown, because of its punctuation. Use --sandbox bwrap.`,
  );
  return {
    mounts: [...system.mounts, ...mounts],
    links: [...system.links, ...links],
    fresh,
    env: { ...programEnv, ...tools.env, PATH },
    files: tools.files,
    credentialFiles: tools.credentialFiles,
    readOnly: [...tools.readOnly, ...venvs.readOnly],
    offline: tools.offline,
    notesOnChange: tools.notesOnChange,
    warnings: [...warnIfRootCannotWrite(request), ...tools.warnings, ...venvs.warnings, ...leftOut.slice(0, 1)],
  };
}

/** The folders of the host's PATH and of `--env PATH`. A shown link to another of them, such as /bin, is left out. */
function pathFolders(hostPath: string[], { env }: SandboxRequest, view: HostViewBuilder): string[] {
  const folders = [...new Set([...hostPath, ...(env.PATH === undefined ? [] : searchPath(env))])];
  return folders.filter((folder) => {
    const real = realPath(folder) ?? folder;
    return real === folder || !view.shows(folder) || !folders.includes(real);
  });
}

function refuseContainerOptions({ container }: SandboxRequest): void {
  if (Object.values(container).every((value) => value === undefined)) return;
  throw new UsageError(
    '--image, --memory and --pids-limit are for containers. Add --sandbox docker or podman, or leave them out.',
  );
}

/** In the sandbox uid 0 has no power over other users' files. */
function warnIfRootCannotWrite({ mounts, workdir, canMount }: SandboxRequest): string[] {
  if (process.getuid?.() !== 0) return [];
  return mounts.flatMap(({ source, writable }) => {
    const isOurCopy = !canMount && source === workdir;
    if (!writable || isOurCopy) return [];
    const { uid = 0, mode = 0 } = statOf(source) ?? {};
    const anyoneCanWrite = (mode & 0o002) !== 0;
    if (uid === 0 || anyoneCanWrite) return [];
    return `${quoted(source)} belongs to uid ${uid}, and in the sandbox root cannot write there. Run as that user, or use --sandbox docker.`;
  });
}

/** The command and, for `sh -c SCRIPT`, the word that begins each of the script's commands. */
function programsIn([program = '', flag = '', script = '']: string[]): string[] {
  const runsShellScript = /^(ba|da)?sh$/.test(basename(program)) && /^-\w*c$/.test(flag);
  if (!runsShellScript) return [program];
  return [program, ...new Set(script.match(/(?<=(?:^|[;&|(])[ \t]*)[\w.-]+(?=\s|$)/gm))];
}
