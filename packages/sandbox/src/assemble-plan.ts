// Joins what the host's tools, the workspace, the home and the runs each want shown, set or protected.
import { join } from 'node:path';
import { isWithinAny, realPath, type SecretCheck } from '@llm-proxy/base';
import type { Workspace } from '@llm-proxy/workspace';
import type { Home } from './home/prepare-home.ts';
import { makeFileMask } from './plan/file-mask.ts';
import { planLayers } from './plan/layers.ts';
import { SANDBOX_HOME } from './plan/places.ts';
import type { HostView, Layer, Mount, SandboxRequest } from './plan/sandbox.ts';
import type { SandboxPlan } from './process/run-plan.ts';
import type { OfflineSettings } from './tools/offline.ts';

/** How the runs' files and the agents' logins are kept from the command. */
export interface Protections {
  /** These include the logs and transcripts that are masked one by one. */
  secret: string[];
  readOnly: string[];
  maskedFolders: string[];
  readOnlyFolders: string[];
}

export interface PlanParts {
  request: SandboxRequest;
  view: HostView;
  workspace: Workspace;
  home: Home;
  protections: Protections;
  hiddenFolders: string[];
  sockets: Mount[];
  /** The variables that point clients at the bridge. */
  env: Record<string, string>;
  offline: OfflineSettings;
  emptyFile: string;
  checkSecrets: SecretCheck;
  scratch: () => string;
}

export async function assemblePlan(parts: PlanParts): Promise<SandboxPlan> {
  const { request, view, workspace, home, offline, checkSecrets } = parts;
  const { mountedPaths } = home;
  // In a folder of the user's, such a file would stay, and keep the tool offline on the host.
  const isInOurHome = (path: string): boolean =>
    mountedPaths !== undefined && !isWithinAny(join(SANDBOX_HOME, path), mountedPaths);
  const offlineFiles = Object.fromEntries(Object.entries(offline.files).filter(([path]) => isInOurHome(path)));

  const toolEnv = await withoutSecrets({ ...view.env, ...offline.env, ...workspace.env }, checkSecrets);
  return {
    layers: layersFor(parts),
    sockets: parts.sockets,
    links: view.links,
    env: environmentFor({ ...toolEnv, ...home.env }, parts.env, request.env),
    files: await withoutSecrets({ ...view.files, ...offlineFiles, ...workspace.files }, checkSecrets),
    mountedPaths,
    movedWorkspace: workspace.moved,
    scratch: parts.scratch,
    watchedPaths: workspace.covered,
  };
}

function layersFor({ view, workspace, home, protections, hiddenFolders, emptyFile, scratch }: PlanParts): Layer[] {
  const credentialFiles = Object.entries(view.credentialFiles).map(
    ([path, maskText]) => [realPath(path) ?? path, maskText] as const,
  );
  const maskTexts = new Map([...credentialFiles, ...workspace.maskTexts, ...home.masks]);
  const isCopied = ({ target }: Mount): boolean => home.copiedMounts.some((copied) => copied.target === target);
  const isReplaced = ({ target }: Mount): boolean => home.mounts.some((ours) => ours.target === target);
  const usersMounts = workspace.mounts.filter((mount) => !isCopied(mount) && !isReplaced(mount));
  return planLayers([...view.mounts, ...usersMounts, ...home.mounts], view.fresh, {
    secret: [...protections.secret, ...protections.maskedFolders, ...workspace.secret],
    hiddenUnlessMounted: [...hiddenFolders, ...credentialFiles.map(([path]) => path)],
    readOnly: [...protections.readOnly, ...protections.readOnlyFolders, ...workspace.readOnly, ...view.readOnly],
    substitutes: workspace.substitutes.map(({ source, target, writable }) => ({ source, replaces: target, writable })),
    maskFileFor: (path) => {
      const text = maskTexts.get(path);
      return text ? makeFileMask(text, scratch()) : emptyFile;
    },
  });
}

function environmentFor(
  toolEnv: Record<string, string>,
  bridgeEnv: Record<string, string>,
  userEnv: Record<string, string>,
): Record<string, string> {
  const { PATH: usersPath, ...usersOthers } = userEnv;
  return {
    HOME: SANDBOX_HOME,
    ...toolEnv,
    ...bridgeEnv,
    ...usersOthers,
    // The shim needs our PATH to find its own tools. It switches to the user's just before it starts the command.
    ...(usersPath !== undefined && { LLM_PROXY_PATH: usersPath }),
  };
}

/** Drops each variable or settings file that happens to hold a secret. */
async function withoutSecrets(texts: Record<string, string>, check: SecretCheck): Promise<Record<string, string>> {
  const holdsSecret = await check(Object.values(texts));
  return Object.fromEntries(Object.entries(texts).filter((_entry, index) => !holdsSecret[index]));
}
