// Copies the user's own set-up for one agent. Loaded only if the user has any, in their home or under a mount.
//
// The agent's instructions, skills and the like are copied to the staged home. Each settings file is made anew, from the
// user's allow-listed settings and ours. The scripts that those settings run are copied too (named-files.ts).
import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { debug, decodeText, entriesOf, linkTarget, quoted, statOf, type SecretCheck } from '@llm-proxy/base';
import type { Agent, Bridge, SettingsFile } from '../agents/agent.ts';
import { SANDBOX_HOME } from '../plan/places.ts';
import type { Table, WaysOut } from './mcp-servers.ts';
import { NamedFiles, type NamingContext } from './named-files.ts';
import { mountOfText, placeElsewhere, supportPathOf, type Additions } from './settings-mounts.ts';
import { filterSettings, mergeSettings, parseSettings, settingsText } from './user-settings.ts';

export { StagedHome } from './staged-home.ts';

/** Claude Code's .claude.json grows with use. */
const MAX_SETTINGS_BYTES = 32 * 1024 * 1024;
const MOST_NAMED = 8;
/** Copied files that name scripts or plugins by their paths on the host. */
const NAMES_HOST_PATHS = /^[^/]+\/(plugins\/(installed_plugins|known_marketplaces)|hooks)\.json$/;
/** An agent's conversations, databases and other working files, which a copy would only confuse. */
const WORKING_FILE =
  /\.(sqlite|db|jsonl|lock|log|bak|backup)\b|^(projects|sessions?|session-.*|\.?tmp|logs?|cache|debug|history|file-history|todos|statsig|telemetry|ide|packages|shell.snapshots|paste-cache)$/;

export interface SetUpContext extends NamingContext {
  bridge: Bridge;
  waysOut: WaysOut;
  checkSecrets: SecretCheck;
  scratch: () => string;
}

/** Returns what the agent needs besides the staged home, and what the user should know. */
export async function bringSetUp(agent: Agent, context: SetUpContext): Promise<Additions> {
  const { layout, staged } = context;
  const additions: Additions = { mounts: [], env: {}, warnings: [] };
  const named = new NamedFiles(context);
  await copyListed(agent, context, named);

  const ourFiles = agent.files?.(context.bridge) ?? {};
  for (const file of agent.setUp?.settings ?? []) {
    const source = layout.sourceOf(file.path);
    const real = source && staged.resolve(source, file.path);
    const users = real ? await allowedSettings(real, file, context, additions.warnings) : undefined;
    const ours = ourFiles[file.path];
    const isMounted = layout.isMounted(file.path);
    // Where the user has nothing, the shim writes our file as usual.
    if (!users && !(isMounted && ours)) continue;

    const pointed = named.inSettings(users ?? {}, file.path) as Table;
    const merged = mergeSettings(pointed, (await parseSettings(ours ?? '', file.format)) ?? {});
    const { companion } = file;
    if (companion && layout.isMounted(companion.path)) {
      const place = supportPathOf(companion.path);
      additions.mounts.push(mountOfText(ourFiles[companion.path] ?? '', place, context.scratch()));
      Object.assign(merged, companion.settingsFor(place));
    }
    const text = settingsText(merged, file.format);
    if (isMounted) layOverMount(file, text, context, additions);
    else staged.write(file.path, text);
  }

  // A marketplace holds every plugin that could be installed, and the user would not miss those.
  const withheld = staged.withheld.splice(0).filter((path) => !path.includes('/marketplaces/'));
  additions.warnings.push(...new Set(staged.warnings.splice(0)));
  if (withheld.length > 0) additions.warnings.push(`Left out, since each may hold a secret: ${listOf(withheld)}.`);
  if (named.copied.length > 0)
    additions.warnings.push(`Copied too, since your set-up names them: ${listOf(named.copied)}.`);
  return additions;
}

/** The text to show in place of a settings file under any other mount. */
export async function maskTextOf(path: string, file: SettingsFile, context: SetUpContext): Promise<string> {
  return settingsText(await allowedSettings(path, file, context, []), file.format);
}

function listOf(homePaths: string[]): string {
  const named = homePaths.slice(0, MOST_NAMED).map((path) => `~/${path}`);
  return named.join(', ') + (homePaths.length > MOST_NAMED ? ` and ${homePaths.length - MOST_NAMED} more` : '');
}

async function copyListed({ setUp }: Agent, { layout, staged }: SetUpContext, named: NamedFiles): Promise<void> {
  const namesIn = (homeFolder: string, isWanted: (name: string) => boolean): string[] =>
    entriesOf(layout.sourceOf(homeFolder) ?? '').flatMap(({ name }) => (isWanted(name) ? join(homeFolder, name) : []));
  const listed = (setUp?.copies ?? []).flatMap((path) =>
    basename(path) === '*.md' ? namesIn(dirname(path), (name) => name.endsWith('.md')) : path,
  );
  // The user asked for a mounted folder by name, so the rest of it is copied too.
  const folder = setUp?.folder;
  const others = folder && layout.isCopiedFromMount(folder) ? namesIn(folder, (name) => !WORKING_FILE.test(name)) : [];

  for (const homePath of new Set([...listed, ...others])) {
    const source = layout.sourceOf(homePath);
    if (source === undefined) continue;
    staged.copy(source, homePath);
    if (!staged.files.has(homePath)) continue;
    if (homePath.endsWith('.md')) named.inInstructions(homePath);
    const settings = NAMES_HOST_PATHS.test(homePath) && (await parseSettings(staged.read(homePath), 'json'));
    if (settings) staged.write(homePath, JSON.stringify(named.inSettings(settings, homePath)));
  }
}

/** What the sandbox may have of the settings in the host's file at `path`. */
async function allowedSettings(
  path: string,
  file: SettingsFile,
  context: SetUpContext,
  warnings: string[],
): Promise<Table> {
  const text = readSettingsFile(path);
  const all = text === undefined ? undefined : await parseSettings(text, file.format);
  if (!all) {
    warnings.push(`${quoted(path)} cannot be read as ${file.format.toUpperCase()}, so its settings are left out.`);
    return {};
  }
  const { settings, warnings: filterWarnings } = filterSettings(all, file, context.bridge.folder, context.waysOut);
  const [holdsKey] = await context.checkSecrets([settingsText(settings, file.format)]);
  if (holdsKey) {
    warnings.push(`The settings in ${quoted(path)} are left out, because one holds the key. Take the key out.`);
    return {};
  }
  warnings.push(...filterWarnings);

  // The user's own files hold dozens of settings that nobody would miss. A mounted one was written for this use.
  const leftOut = Object.keys(all).filter((name) => !(name in settings) && /^[\w-]{1,40}$/.test(name));
  const message = `These settings of ${quoted(path)} are left out: ${leftOut.join(', ')}.`;
  if (leftOut.length > 0 && context.layout.mountOf(file.path) !== undefined) warnings.push(message);
  else if (leftOut.length > 0) debug(message);
  return settings;
}

function readSettingsFile(path: string): string | undefined {
  const stats = statOf(path);
  try {
    return stats?.isFile() && stats.size <= MAX_SETTINGS_BYTES ? decodeText(readFileSync(path)) : undefined;
  } catch {
    return undefined;
  }
}

/** Nothing is written into the user's mount. Our file is mounted over theirs, or put where else the agent looks. */
function layOverMount(file: SettingsFile, text: string, { layout, scratch }: SetUpContext, additions: Additions): void {
  const theirs = layout.sourceOf(file.path) ?? '';
  if (statOf(theirs)?.isFile() && linkTarget(theirs) === undefined) {
    additions.mounts.push(mountOfText(text, join(SANDBOX_HOME, file.path), scratch()));
  } else if (file.elsewhere) {
    placeElsewhere(file.elsewhere, file.path, text, scratch(), additions);
  } else {
    additions.warnings.push(
      `Your mount has no ~/${file.path}, and we write nothing into it. Make an empty one, or the agent may not reach the bridge.`,
    );
  }
}
