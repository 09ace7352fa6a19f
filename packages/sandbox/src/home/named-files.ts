// Copies the scripts that the user's hooks and servers run, and the files that their instructions import, and points
// the set-up at the copies. No other file is copied by being named: a rule that forbids reading a file names it too.
import { dirname, isAbsolute, join, relative } from 'node:path';
import { isWithin, isWithinAny, quoted, readSmallFile, realPath, statOf } from '@llm-proxy/base';
import type { HomeLayout } from './home-layout.ts';
import { isTable } from './mcp-servers.ts';
import type { StagedHome } from './staged-home.ts';

/** The settings whose text is run or included. */
const RUNS_OR_INCLUDES =
  /^(command|args|notify|read|instructions|model_instructions_file|prompt|template|(lint|test)-cmd)$/;
/** The settings that say where a plugin lies. */
const LOCATES = /^(path|installPath|installLocation)$/;
const SCRIPT = /\.(sh|bash|zsh|py|js|mjs|cjs|ts|rb|pl)$/;
const PROSE = /\.(md|txt)$/;
const HOME_PREFIX = /(?:~|\$HOME|\$\{HOME\})"?\//g;
/** A file that a shell reads with `.` or `source` mostly sets variables, and those are often secrets. */
const SOURCES = /(^|[\s;&|(])(\.|source)\s+["']?$/;
/** `@path` in Claude Code's and Gemini CLI's instructions. */
const IMPORT = /(?<=^|\s)@((?:~\/|\/)?[\w.+/-]+\.(?:md|txt))\b/g;
/** `{file:./path}` in OpenCode's settings. */
const INCLUDE = /\{file:(\.[^}]+)\}/g;

export interface NamingContext {
  layout: HomeLayout;
  staged: StagedHome;
  /** The home's path in the sandbox. */
  sandboxHome: string;
  /** The host's folders that the sandbox has at their own paths. */
  shown: string[];
}

export class NamedFiles {
  /** The paths in the home of the files that were copied from outside the agents' folders. */
  readonly copied: string[] = [];

  constructor(private readonly context: NamingContext) {}

  /** Returns the settings of the file at `homePath`, with the host's paths changed to those of the copies. */
  inSettings(value: unknown, homePath: string, key = ''): unknown {
    if (Array.isArray(value)) return value.map((member) => this.inSettings(member, homePath, key));
    if (isTable(value))
      return Object.fromEntries(
        Object.entries(value).map(([name, member]) => [name, this.inSettings(member, homePath, name)]),
      );
    const isOwn = this.context.layout.mountOf(homePath) === undefined;
    // An agent may have written what comes from a mount, so that names no file of the host's.
    if (typeof value !== 'string' || !isOwn) return value;
    if (RUNS_OR_INCLUDES.test(key)) this.copyNamedIn(value, homePath);
    return RUNS_OR_INCLUDES.test(key) || LOCATES.test(key) ? this.withSandboxPaths(value) : value;
  }

  /** Copies what a staged file of instructions imports, and what that imports in turn. */
  inInstructions(homePath: string): void {
    const { layout, staged } = this.context;
    const source = layout.sourceOf(homePath);
    if (source === undefined || layout.mountOf(homePath) !== undefined) return;
    const text = staged.read(homePath);
    const pointed = text.replace(IMPORT, (whole, path: string) => {
      const target = this.importTarget(path, homePath, source);
      if (!target) return whole;
      const isNew = !staged.files.has(target.homePath);
      if (isNew) this.copy(target.source, target.homePath);
      if (isNew && staged.files.has(target.homePath)) this.inInstructions(target.homePath);
      return isAbsolute(path) ? `@~/${target.homePath}` : whole;
    });
    if (pointed !== text) staged.write(homePath, pointed);
  }

  private importTarget(
    path: string,
    importer: string,
    importerSource: string,
  ): { source: string; homePath: string } | undefined {
    const { hostHome } = this.context.layout;
    const isRelative = !isAbsolute(path) && !path.startsWith('~/');
    const inHome = isRelative ? join(hostHome, dirname(importer), path) : path.replace(/^~/, hostHome);
    // Behind a dotfiles manager's link, a relative path may start from either end of that link.
    const folders = [importerSource, realPath(importerSource) ?? importerSource].map(dirname);
    const sources = isRelative ? folders.map((folder) => join(folder, path)) : [inHome];
    const source = sources.find((each) => statOf(each)?.isFile());
    const homePath = relative(hostHome, inHome);
    return source && isWithin(join(hostHome, homePath), hostHome) ? { source, homePath } : undefined;
  }

  private copyNamedIn(setting: string, settingsPath: string): void {
    const { layout, staged, shown } = this.context;
    for (const [, path = ''] of setting.matchAll(INCLUDE)) {
      const target = this.importTarget(path, settingsPath, layout.inOwnHome(settingsPath));
      if (target && PROSE.test(path)) this.copy(target.source, target.homePath);
    }

    const [start = '', ...afterHome] = setting.replace(HOME_PREFIX, `${layout.hostHome}/`).split(`${layout.hostHome}/`);
    for (const [at, rest] of afterHome.entries()) {
      const homePath = pathAtStartOf(rest, layout.hostHome);
      const source = join(layout.hostHome, homePath);
      const isThere = staged.files.has(homePath) || isWithinAny(source, shown);
      if (isThere || !isWithin(source, layout.hostHome) || !statOf(source)?.isFile()) continue;
      const isSourced = SOURCES.test(afterHome[at - 1] ?? start);
      if (!isSourced && (PROSE.test(source) || isScript(source))) this.copy(source, homePath);
      else
        staged.warnings.push(
          `${quoted(source)}, which ~/${settingsPath} names, is not copied. If it holds no secret, add --mount ~/${homePath}:~/${homePath}.`,
        );
    }
  }

  private copy(source: string, homePath: string): void {
    const { layout, staged } = this.context;
    staged.copy(source, homePath);
    if (staged.files.has(homePath) && !isWithinAny(homePath, layout.agentFolders)) this.copied.push(homePath);
  }

  private withSandboxPaths(setting: string): string {
    const { layout, staged, sandboxHome, shown } = this.context;
    let text = setting;
    for (const { folder, variable, moved } of layout.movedFolders) {
      for (const name of [moved, `$${variable}`, `\${${variable}}`])
        text = text.replaceAll(name, () => join(sandboxHome, folder));
    }
    const [start = '', ...afterHome] = text.split(`${layout.hostHome}/`);
    const pointed = afterHome.map((rest) => {
      const homePath = pathAtStartOf(rest, layout.hostHome);
      const source = join(layout.hostHome, homePath);
      if (staged.files.has(homePath) || isWithinAny(homePath, layout.agentFolders)) return `${sandboxHome}/${rest}`;
      if (statOf(source)?.isDirectory() && !isWithinAny(source, shown))
        staged.warnings.push(
          `The folder ${quoted(source)}, which your settings name, is not copied. Add --mount ${quoted(source)}.`,
        );
      return `${layout.hostHome}/${rest}`;
    });
    return start + pointed.join('');
  }
}

/** A path may hold spaces if it is in quotes, or is the whole setting. */
function pathAtStartOf(text: string, home: string): string {
  const [untilQuote = ''] = /^[^"']*/.exec(text) ?? [];
  const [word = ''] = /^[\w.@+/-]*/.exec(text) ?? [];
  return join(statOf(join(home, untilQuote)) ? untilQuote : word);
}

const isScript = (path: string): boolean => SCRIPT.test(path) || (readSmallFile(path)?.startsWith('#!') ?? false);
