import { hash } from 'node:crypto';
import { basename } from 'node:path';
import { isatty } from 'node:tty';
import { UsageError } from '@llm-proxy/base';
import { SESSION_OPTIONS } from '../options/declared.ts';
import type { SandboxOptions } from '../options/library-types.ts';
import type { Sources } from '../options/sources.ts';

const MAX_FOLDER_NAME_LENGTH = 40;

/** The name of a command's session. Off a terminal there is none unless asked, so that CI stores no prompt by surprise. */
export function chooseSession(options: SandboxOptions, sources: Sources, workdir: string): string | undefined {
  if (options.session !== undefined && options.noSession)
    throw new UsageError('Choose one of --session and --no-session.');
  const { session, noSession } = sources.read(SESSION_OPTIONS, options);
  // Either flag beats the config file's other key.
  if (options.session !== undefined) return session;
  if (noSession) return undefined;
  const isOnTerminal = options.stdio !== 'capture' && isatty(0);
  return session ?? (isOnTerminal ? sessionOfFolder(workdir) : undefined);
}

/** The digest keeps two folders of the same name apart. */
function sessionOfFolder(workdir: string): string {
  const name = basename(workdir)
    .replace(/[^A-Za-z0-9]+/g, '-')
    .replace(/^-/, '')
    .slice(0, MAX_FOLDER_NAME_LENGTH);
  return `${name || 'folder'}-${hash('sha256', workdir).slice(0, 8)}`;
}
