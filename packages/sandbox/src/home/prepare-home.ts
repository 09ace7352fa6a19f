// What the agents find in the sandbox's home besides our own settings: the user's set-up, and a session's conversations.
// It also names the agents' logins and settings on the host, which must be masked if a mount shows them.
import { existsSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { entriesOf, isWithin, isWithinAny, readSmallFile, realPath, type SecretCheck } from '@llm-proxy/base';
import { APIS, PLAIN_MODEL, type Agent, type Bridge } from '../agents/agent.ts';
import { AGENTS, agentStartedBy } from '../agents/agents.ts';
import { PLACEHOLDER_KEY, SESSION_FOLDER, STAGED_HOME } from '../plan/places.ts';
import { writableSources, type Mount, type SandboxRequest } from '../plan/sandbox.ts';
import type { SetUpContext, StagedHome } from './bring-set-up.ts';
import { HomeLayout } from './home-layout.ts';

export interface HomeOptions {
  /** The variables that point clients at the bridge. */
  bridgeEnv: Record<string, string>;
  sandboxHome: string;
  /** The folder that holds the session's conversations, if there is a session. */
  sessionFolder: string | undefined;
  /** The runs' own files, which must not be copied. */
  secret: string[];
  checkSecrets: SecretCheck;
  scratch: () => string;
}

export interface Home {
  /** Mounts to add, and mounts of the user's to leave out. */
  mounts: Mount[];
  copiedMounts: Mount[];
  /** The paths in the sandbox at which the shim must write nothing. */
  mountedPaths: string[];
  env: Record<string, string>;
  /** Files of the host to mask, each with the text to show. */
  masks: Map<string, string>;
  readOnly: string[];
  warnings: string[];
}

export async function prepareHome(request: SandboxRequest, options: HomeOptions): Promise<Home> {
  const layout = new HomeLayout(request.mounts, request.hostEnv, request.agentSettings);
  const logins = AGENTS.flatMap(({ setUp }) => setUp?.logins ?? [])
    .flatMap((path) => placesOf(path, layout))
    .flatMap(withFilesBelow);
  const home: Home = {
    mounts: [],
    copiedMounts: layout.copiedMounts,
    mountedPaths: layout.homeMounts.map(({ target }) => target),
    env: {},
    masks: new Map(logins.map((path) => [path, ''])),
    readOnly: [],
    warnings: [],
  };
  if (options.sessionFolder) addSession(home, options.sessionFolder, layout);
  await addSetUp(home, request, layout, { ...options, secret: [...options.secret, ...logins] });
  return home;
}

/** The real paths at which the host has a file of an agent's: in the user's home, and in what is mounted in its place. */
function placesOf(homePath: string, layout: HomeLayout): string[] {
  const paths = new Set([layout.inOwnHome(homePath), layout.sourceOf(homePath) ?? '']);
  return [...paths].flatMap((path) => (existsSync(path) && realPath(path)) || []);
}

/** A copy of the working folder leaves out masked files, so a folder's are named one by one. */
const withFilesBelow = (path: string): string[] => [
  path,
  ...entriesOf(path).flatMap((entry) => (entry.isSymbolicLink() ? [] : withFilesBelow(join(path, entry.name)))),
];

/** Where the user has mounted an agent's folder, that mount keeps its conversations. */
function addSession(home: Home, sessionFolder: string, layout: HomeLayout): void {
  const listed = (kind: 'folders' | 'files'): string =>
    AGENTS.flatMap(({ conversations }) => conversations?.[kind] ?? [])
      .filter((path) => !layout.isMounted(path))
      .join(' ');
  home.mounts.push({ source: sessionFolder, target: SESSION_FOLDER, writable: true, role: 'support' });
  home.env.LLM_PROXY_SESSION = SESSION_FOLDER;
  home.env.LLM_PROXY_SESSION_FOLDERS = listed('folders');
  home.env.LLM_PROXY_SESSION_FILES = listed('files');
}

async function addSetUp(home: Home, request: SandboxRequest, layout: HomeLayout, options: HomeOptions): Promise<void> {
  const agents = AGENTS.filter((agent) => hasSetUp(agent, layout));
  const shownFolders = request.mounts.map(({ source }) => source);
  const shownSettings = AGENTS.flatMap(({ setUp }) => setUp?.settings ?? []).flatMap((file) =>
    placesOf(file.path, layout).flatMap((path) => (isWithinAny(path, shownFolders) ? { path, file } : [])),
  );
  if (agents.length === 0 && shownSettings.length === 0) return;

  const { bringSetUp, maskTextOf, StagedHome } = await import('./bring-set-up.ts');
  const writable = writableSources(request.mounts);
  const rules = { secret: options.secret, writable, isMounted: (path: string) => layout.isMounted(path) };
  const staged = new StagedHome(join(options.scratch(), 'home'), rules);
  const context = contextOf(request, layout, staged, options);
  for (const { path, file } of shownSettings) home.masks.set(path, await maskTextOf(path, file, context));

  // Any other command may start any agent. Only those that it names are worth a warning.
  const started = agentStartedBy(request.command);
  for (const agent of agents) {
    const isNamed = request.command.some((word) => word.split(/[^\w-]+/).includes(agent.program));
    const { mounts, env, warnings } = await bringSetUp(agent, context);
    home.mounts.push(...mounts);
    Object.assign(home.env, env);
    const ownWarnings = [...warnings, ...staged.warnings.splice(0)];
    if (started ? agent === started : isNamed) home.warnings.push(...ownWarnings);
  }
  home.warnings.push(...(await removeFilesWithSecrets(staged, options.checkSecrets)));
  home.mounts.push({ source: staged.folder, target: STAGED_HOME, writable: false, role: 'support' });
  home.env.LLM_PROXY_HOME = STAGED_HOME;
  home.readOnly = originalsToLock(staged.originals, writable, layout);
}

function hasSetUp({ setUp }: Agent, layout: HomeLayout): boolean {
  const settingsPaths = (setUp?.settings ?? []).map(({ path }) => path);
  const folders = [
    setUp?.folder ?? [],
    setUp?.copies?.filter((path) => !isWithin(path, setUp.folder ?? '')) ?? [],
  ].flat();
  return [...folders, ...settingsPaths].some(
    (path) => layout.isMounted(path) || existsSync(layout.sourceOf(path) ?? ''),
  );
}

function contextOf(
  request: SandboxRequest,
  layout: HomeLayout,
  staged: StagedHome,
  options: HomeOptions,
): SetUpContext {
  const env = { ...options.bridgeEnv, ...request.env };
  const model = env.LLM_PROXY_MODEL;
  const bridge: Bridge = {
    url: options.bridgeEnv.ANTHROPIC_BASE_URL ?? '',
    placeholderKey: PLACEHOLDER_KEY,
    // As in the shim: our settings have the folder in them unescaped.
    folder: /["\\\p{Cc}]/u.test(request.workdir) ? '/' : request.workdir,
    api: APIS.find((api) => api === env.LLM_PROXY_API),
    model: model && PLAIN_MODEL.test(model) ? model : undefined,
    webSearch: Boolean(env.LLM_PROXY_WEB_SEARCH),
  };
  const waysOut = {
    hasEgress: 'LLM_PROXY_EGRESS_SOCKET' in env,
    forwardedPorts: env.LLM_PROXY_FORWARDS?.split(',') ?? [],
  };
  return { layout, staged, bridge, waysOut, sandboxHome: options.sandboxHome, scratch: options.scratch };
}

/** Takes out each staged file that holds the key or an injected credential. Returns the warnings. */
async function removeFilesWithSecrets({ folder, files }: StagedHome, check: SecretCheck): Promise<string[]> {
  const paths = [...files];
  const holdsSecret = await check(paths.map((path) => readSmallFile(join(folder, path)) ?? ''));
  const found = paths.filter((_path, at) => holdsSecret[at]);
  for (const path of found) rmSync(join(folder, path));
  return found.map((path) => `~/${path} is left out, because it holds the key. Take the key out of ${basename(path)}.`);
}

/** An agent that could change the user's hooks or settings would get its code run on the host, unless the user meant it. */
function originalsToLock(originals: string[], writable: string[], layout: HomeLayout): string[] {
  const meantToChange = [
    ...writableSources(layout.homeMounts),
    ...writable.filter((source) =>
      isWithinAny(
        source,
        layout.agentFolders.map((folder) => layout.inOwnHome(folder)),
      ),
    ),
  ];
  return originals.filter((path) => isWithinAny(path, writable) && !isWithinAny(path, meantToChange));
}
