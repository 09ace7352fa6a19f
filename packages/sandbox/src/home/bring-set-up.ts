// Brings the user's own set-up for the agents along. Loaded only if the user has any, in their home or under a mount.
//
// For each agent: its instructions, skills and the like are copied to the staged home; each settings file is made anew
// from the user's harmless settings and ours; and the scripts that those settings name are copied too.
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import {
  decodeText,
  entriesOf,
  isWithin,
  isWithinAny,
  linkTarget,
  quoted,
  readSmallFile,
  statOf,
} from '@llm-proxy/base';
import type { Agent, Bridge, SettingsFile } from '../agents/agent.ts';
import { SANDBOX_HOME, SUPPORT_FOLDER } from '../plan/places.ts';
import type { Mount } from '../plan/sandbox.ts';
import type { HomeLayout } from './home-layout.ts';
import type { Table, WaysOut } from './mcp-servers.ts';
import type { StagedHome } from './staged-home.ts';
import { filterSettings, mapTexts, mergeSettings, parseSettings, settingsText } from './user-settings.ts';

export { StagedHome } from './staged-home.ts';

/** Claude Code's .claude.json grows with use. */
const MAX_SETTINGS_BYTES = 32 * 1024 * 1024;
/** A path in a setting that begins with `~` or `$HOME`. */
const HOME_PATH = /(?:~|\$HOME|\$\{HOME\})"?\/([\w.@+/-]+)/g;
const SCRIPT_OR_TEXT = /\.(sh|bash|zsh|py|js|mjs|cjs|ts|rb|pl|md)$/;
/** Files that name other files of the set-up by their paths on the host. */
const NAMES_HOST_PATHS = /(^|\/)(installed_plugins|known_marketplaces|hooks)\.json$/;
/** An agent's working files, which a copy would only confuse. */
const WORKING_FILE = /\.(sqlite|db|jsonl|lock|log|bak|backup)\b/;

export interface SetUpContext {
  layout: HomeLayout;
  staged: StagedHome;
  bridge: Bridge;
  waysOut: WaysOut;
  /** The home's path in the sandbox. */
  sandboxHome: string;
  scratch: () => string;
}

/** What an agent needs besides the staged home, where the user has mounted its settings. */
export interface SetUpResult {
  mounts: Mount[];
  env: Record<string, string>;
  warnings: string[];
}

export async function bringSetUp(agent: Agent, context: SetUpContext): Promise<SetUpResult> {
  const result: SetUpResult = { mounts: [], env: {}, warnings: [] };
  const ourFiles = agent.files?.(context.bridge) ?? {};
  copyListed(agent, context);
  for (const file of agent.setUp?.settings ?? []) {
    const users = await readUsersSettings(file, context, result.warnings);
    const ours = ourFiles[file.path];
    const isMounted = context.layout.isMounted(file.path);
    // Where the user has nothing, the shim writes our file as usual.
    if (!users && !(isMounted && ours)) continue;
    const merged = mergeSettings(users ?? {}, (await parseSettings(ours ?? '', file.format)) ?? {});
    const { companion } = file;
    if (companion && context.layout.isMounted(companion.path)) {
      const place = join(SUPPORT_FOLDER, 'settings', companion.path);
      result.mounts.push(mountOfText(ourFiles[companion.path] ?? '', place, context.scratch()));
      Object.assign(merged, companion.settingsFor(place));
    }
    const text = settingsText(merged, file.format);
    if (isMounted) layOverMount(file, text, context, result);
    else context.staged.write(file.path, text);
  }
  return result;
}

/** The text to show in place of a settings file under any other mount: the user's harmless settings alone. */
export async function maskTextOf(path: string, file: SettingsFile, { bridge, waysOut }: SetUpContext): Promise<string> {
  const all = await parseSettings(readSettingsFile(path) ?? '', file.format);
  return settingsText(filterSettings(all ?? {}, file, bridge.folder, waysOut).settings, file.format);
}

function copyListed({ setUp }: Agent, context: SetUpContext): void {
  const { layout, staged } = context;
  const filesIn = (homeFolder: string, isWanted: (name: string) => boolean): string[] =>
    entriesOf(layout.sourceOf(homeFolder) ?? '')
      .filter((entry) => !entry.isDirectory() && isWanted(entry.name))
      .map(({ name }) => join(homeFolder, name));
  const listed = (setUp?.copies ?? []).flatMap((path) =>
    basename(path) === '*.md' ? filesIn(dirname(path), (name) => name.endsWith('.md')) : path,
  );
  // The user asked for a mounted folder by name, so its other files come too.
  const folder = setUp?.folder;
  const others = folder && layout.isCopiedFromMount(folder) ? filesIn(folder, (name) => !WORKING_FILE.test(name)) : [];
  const settingsPaths = (setUp?.settings ?? []).map(({ path }) => path);

  for (const homePath of new Set([...listed, ...others])) {
    const source = layout.sourceOf(homePath);
    if (source === undefined || settingsPaths.includes(homePath)) continue;
    staged.copy(source, homePath);
    if (!NAMES_HOST_PATHS.test(homePath) || !staged.files.has(homePath)) continue;
    staged.write(homePath, withSandboxPaths(readSmallFile(join(staged.folder, homePath)) ?? '', context));
  }
}

async function readUsersSettings(
  file: SettingsFile,
  context: SetUpContext,
  warnings: string[],
): Promise<Table | undefined> {
  const source = context.layout.sourceOf(file.path);
  const real = source && context.staged.resolve(source);
  if (!real) return undefined;
  const text = readSettingsFile(real);
  const all = text === undefined ? undefined : await parseSettings(text, file.format);
  if (!all) {
    warnings.push(`${quoted(source)} cannot be read as ${file.format.toUpperCase()}, so its settings are left out.`);
    return {};
  }
  context.staged.originals.push(real);
  const filtered = filterSettings(all, file, context.bridge.folder, context.waysOut);
  warnings.push(...filtered.warnings);
  return mapTexts(filtered.settings, (setting) => withSandboxPaths(setting, context)) as Table;
}

function readSettingsFile(path: string): string | undefined {
  const stats = statOf(path);
  try {
    return stats?.isFile() && stats.size <= MAX_SETTINGS_BYTES ? decodeText(readFileSync(path)) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Copies each script or instruction file in the user's home that a setting names, and returns the setting with those
 * paths, and those of what is staged already, moved to the sandbox's home. No other file is brought by being named.
 */
function withSandboxPaths(setting: string, { layout, staged, sandboxHome, bridge }: SetUpContext): string {
  const bring = (homePath: string): boolean => {
    const source = join(layout.hostHome, homePath);
    // The project is at its own path in the sandbox.
    if (!isWithin(source, layout.hostHome) || isWithin(source, bridge.folder)) return false;
    const stats = statOf(source);
    const isScript = stats?.isFile() && (SCRIPT_OR_TEXT.test(source) || startsLikeScript(source));
    if (isScript) staged.copy(source, relative(layout.hostHome, source));
    return Boolean(isScript) || isWithinAny(homePath, layout.agentFolders);
  };
  for (const [, homePath = ''] of setting.matchAll(HOME_PATH)) bring(homePath);
  const [before = '', ...afterHome] = setting.split(`${layout.hostHome}/`);
  const moved = afterHome.map((rest) => {
    const [homePath = ''] = /^[\w.@+/-]*/.exec(rest) ?? [];
    return `${bring(homePath) ? sandboxHome : layout.hostHome}/${rest}`;
  });
  return before + moved.join('');
}

const startsLikeScript = (path: string): boolean => readSmallFile(path)?.startsWith('#!') ?? false;

/** Nothing is written into the user's mount. Our file is mounted over theirs, or put where else the agent looks. */
function layOverMount(file: SettingsFile, text: string, { layout, scratch }: SetUpContext, result: SetUpResult): void {
  const theirs = layout.sourceOf(file.path) ?? '';
  const mountAt = (target: string): number => result.mounts.push(mountOfText(text, target, scratch()));

  if (statOf(theirs)?.isFile() && linkTarget(theirs) === undefined) {
    mountAt(join(SANDBOX_HOME, file.path));
  } else if (!file.elsewhere) {
    result.warnings.push(
      `Your mount has no ~/${file.path}, and we write nothing into it. Make an empty one, or the agent may not reach the bridge.`,
    );
  } else if ('path' in file.elsewhere) {
    mountAt(file.elsewhere.path);
  } else {
    const target = join(SUPPORT_FOLDER, 'settings', file.path);
    mountAt(target);
    result.env[file.elsewhere.variable] = target;
  }
}

function mountOfText(text: string, target: string, scratchFolder: string): Mount {
  const source = join(mkdtempSync(join(scratchFolder, 'settings-')), basename(target));
  writeFileSync(source, text);
  return { source, target, writable: true, role: 'support' };
}
