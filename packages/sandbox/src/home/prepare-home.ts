// What the agents find in the sandbox's home besides our own settings: the user's set-up, and a session's conversations.
// It also names the agents' files on the host that must be masked or read-only if a mount shows them.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isWithin, isWithinAny, type SecretCheck } from '@llm-proxy/base';
import { APIS, PLAIN_MODEL, type Agent, type Bridge } from '../agents/agent.ts';
import { AGENTS, agentStartedBy } from '../agents/agents.ts';
import { PLACEHOLDER_KEY, SANDBOX_HOME, SESSION_FOLDER, STAGED_HOME } from '../plan/places.ts';
import { writableSources, type Mount, type SandboxRequest } from '../plan/sandbox.ts';
import type { SetUpContext, StagedHome } from './bring-set-up.ts';
import { loginsOf, originalsToLock, settingsFilesOf } from './guard-originals.ts';
import { HomeLayout } from './home-layout.ts';
import { overrideProject } from './project-settings.ts';
import type { Additions } from './settings-mounts.ts';

export interface HomeOptions {
  /** The variables that point clients at the bridge. */
  bridgeEnv: Record<string, string>;
  sandboxHome: string;
  sandboxWorkdir: string;
  /** The folder that holds the session's conversations, if there is a session. */
  sessionFolder: string | undefined;
  /** The runs' own files, which must not be copied. */
  secret: string[];
  checkSecrets: SecretCheck;
  scratch: () => string;
}

export interface Home extends Additions {
  /** Mounts of the user's to leave out, because they were copied. */
  copiedMounts: Mount[];
  /** The paths in the sandbox at which the shim must write nothing. Undefined if the user has chosen another HOME. */
  mountedPaths: string[] | undefined;
  /** Files of the host to mask, each with the text to show. */
  masks: Map<string, string>;
  readOnly: string[];
}

export async function prepareHome(request: SandboxRequest, options: HomeOptions): Promise<Home> {
  // Another HOME, or one inside a mount, may be a folder of the host's. So nothing is copied or linked into it.
  const isInsideMount = request.mounts.some(({ target }) => isWithin(dirname(SANDBOX_HOME), target));
  const isOurHome = (request.env.HOME ?? options.sandboxHome) === options.sandboxHome && !isInsideMount;
  const layout = new HomeLayout(request.mounts, request.hostEnv, request.agentSettings && isOurHome);
  const logins = loginsOf(layout);
  const home: Home = {
    mounts: [],
    copiedMounts: layout.copiedMounts,
    mountedPaths: isOurHome ? layout.homeMounts.map(({ target }) => target) : undefined,
    env: {},
    masks: new Map(logins.map((path) => [path, ''])),
    readOnly: [],
    warnings: [],
  };

  if (options.sessionFolder && isOurHome) addSession(home, options.sessionFolder, layout);
  else if (options.sessionFolder)
    home.warnings.push('With --env HOME, or a --mount at /home, conversations are not kept in the session.');

  const staged = await addSetUp(home, request, layout, { ...options, secret: [...options.secret, ...logins] });
  if (staged && isOurHome) {
    home.mounts.push({ source: staged.folder, target: STAGED_HOME, writable: false, role: 'support' });
    home.env.LLM_PROXY_HOME = STAGED_HOME;
  }
  home.readOnly = originalsToLock(staged?.originals ?? [], writableSources(request.mounts), layout);

  const bridge = bridgeOf(request, options);
  const taken = home.mounts.map(({ target }) => target);
  for (const agent of AGENTS)
    addFor(agent, overrideProject(agent, bridge, request, taken, options.scratch), home, request.command);
  return home;
}

/** Any command may start any agent, so each is set up. Only one that the command names is worth a warning. */
function addFor(agent: Agent, { mounts, env, warnings }: Additions, home: Home, command: string[]): void {
  home.mounts.push(...mounts);
  Object.assign(home.env, env);
  const started = agentStartedBy(command);
  const isNamed = started ? agent === started : command.some((word) => word.split(/[^\w-]+/).includes(agent.program));
  if (isNamed) home.warnings.push(...warnings);
}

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

/** Stages the user's set-up, and makes the masks for their settings files. Undefined if they have neither. */
async function addSetUp(
  home: Home,
  request: SandboxRequest,
  layout: HomeLayout,
  options: HomeOptions,
): Promise<StagedHome | undefined> {
  const agents = AGENTS.filter((agent) => hasSetUp(agent, layout));
  const mountSources = request.mounts.map(({ source }) => source);
  const shownSettings = settingsFilesOf(layout).filter(({ path }) => isWithinAny(path, mountSources));
  if (agents.length === 0 && shownSettings.length === 0) return undefined;

  const { bringSetUp, maskTextOf, StagedHome } = await import('./bring-set-up.ts');
  const settingsPaths = AGENTS.flatMap(({ setUp }) => setUp?.settings ?? []).map(({ path }) => path);
  const staged = new StagedHome(join(options.scratch(), 'home'), {
    secret: options.secret,
    writable: writableSources(request.mounts),
    isLeftAlone: (path) => layout.isMounted(path) || settingsPaths.includes(path),
    mountOf: (path) => layout.mountOf(path),
  });
  const env = { ...options.bridgeEnv, ...request.env };
  const context: SetUpContext = {
    ...options,
    layout,
    staged,
    shown: request.mounts.flatMap(({ source, target }) => (source === target ? source : [])),
    bridge: bridgeOf(request, options),
    waysOut: { hasEgress: 'LLM_PROXY_EGRESS_SOCKET' in env, forwardedPorts: env.LLM_PROXY_FORWARDS?.split(',') ?? [] },
  };

  for (const { path, file } of shownSettings) home.masks.set(path, await maskTextOf(path, file, context));
  for (const agent of agents) addFor(agent, await bringSetUp(agent, context), home, request.command);
  for (const path of await staged.removeFilesWithSecrets(options.checkSecrets))
    home.warnings.push(`~/${path} is left out, because it holds the key. Take the key out.`);
  return staged;
}

function hasSetUp({ setUp }: Agent, layout: HomeLayout): boolean {
  const { folder, copies = [], settings = [] } = setUp ?? {};
  const copiesElsewhere = copies.filter((path) => folder === undefined || !isWithin(path, folder));
  const paths = [...(folder ? [folder] : []), ...copiesElsewhere, ...settings.map(({ path }) => path)];
  return paths.some((path) => layout.isMounted(path) || existsSync(layout.sourceOf(path) ?? ''));
}

function bridgeOf(request: SandboxRequest, { bridgeEnv, sandboxWorkdir }: HomeOptions): Bridge {
  const env = { ...bridgeEnv, ...request.env };
  const model = env.LLM_PROXY_MODEL;
  return {
    url: bridgeEnv.ANTHROPIC_BASE_URL ?? '',
    placeholderKey: PLACEHOLDER_KEY,
    // As in the shim: our settings have the folder in them unescaped.
    folder: /["\\\p{Cc}]/u.test(sandboxWorkdir) ? '/' : sandboxWorkdir,
    api: APIS.find((api) => api === env.LLM_PROXY_API),
    model: model && PLAIN_MODEL.test(model) ? model : undefined,
    webSearch: Boolean(env.LLM_PROXY_WEB_SEARCH),
  };
}
