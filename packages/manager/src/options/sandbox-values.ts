// The kinds of value that only the sandbox's options have.
import { isAbsolute } from 'node:path';
import { expandHome, quoted, UsageError } from '@llm-proxy/base';
import { SANDBOX_HOME, type HidePattern, type MountOption, type VariableOption } from '@llm-proxy/sandbox';
import { matching } from './kinds.ts';
import type { ValueKind } from './option.ts';

export const IMAGE = matching(/^\w[\w./:@-]*$/, "an image's name, such as node:24-slim");

export const SIZE = matching(/^[1-9]\d*[mg]$/i, 'a size such as 512m or 8g');

export const MOUNT: ValueKind<string, MountOption> = {
  read: (text, { name, locate }) => {
    const parts = text.split(':');
    const mode = parts.length > 1 && ['rw', 'ro'].includes(parts.at(-1) ?? '') ? parts.pop() : 'ro';
    const [path, inside] = parts;
    const target = inside === undefined ? undefined : expandHome(inside, SANDBOX_HOME);
    if (!path || parts.length > 2 || (target !== undefined && !isAbsolute(target))) {
      throw new UsageError(`${name} takes SRC[:DST][:rw], where DST is an absolute path; got ${quoted(text)}.`);
    }
    return { path: locate(path), target, writable: mode === 'rw' };
  },
};

export const VARIABLE: ValueKind<string, VariableOption> = {
  read: (text, origin) => {
    const [, name, value] = /^\s*([A-Za-z_]\w*)(?:=([^\0]*)|\s*)$/.exec(text) ?? [];
    if (name !== undefined) return { name, value };
    // The text is not repeated, since it may be a secret.
    throw new UsageError(`${origin.name} takes NAME or NAME=VALUE, with a name of letters, digits and _.`);
  },
};

export const SESSION_NAME = matching(
  /^[A-Za-z0-9][\w.-]{0,127}$/,
  '1 to 128 of A-Z a-z 0-9 . _ - and start with a letter or digit',
);

/** A relative one is for the working folder, also in a config file, so that one file serves many projects. */
export const HIDE: ValueKind<string, HidePattern> = {
  read: (text, { name, locate }) => {
    const glob = text.trim();
    if (glob === '' || glob.includes('\0'))
      throw new UsageError(`${name} is empty. Give a path or a glob, such as ".env*".`);
    return { glob: glob.startsWith('~/') ? locate(glob) : glob, warnIfUnmatched: name.startsWith('--') };
  },
};
