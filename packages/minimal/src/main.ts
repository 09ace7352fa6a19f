#!/usr/bin/env node
import { describeError, errorCode, listen, printable, UsageError } from '@llm-proxy/base';
import { createProxy } from './proxy.ts';
import { readSettings } from './settings.ts';

const HELP = `llm-proxy-minimal adds your key to POST /v1/messages on 127.0.0.1. Its settings are variables:

  PROXY_UPSTREAM_BASE  the base URL of an Anthropic-compatible API (required)
  PROXY_API_KEY        the key (required)
  PROXY_DEFAULT_MODEL  replaces each request's model
  PROXY_TIMEOUT        seconds for a whole upstream call (default: 30)
  PROXY_PORT           (default: 9000)
  PROXY_AUTH_STYLE     bearer or x-api-key (default: by upstream and key)
  HTTPS_PROXY          a proxy on the way to an https upstream, unless NO_PROXY names it

Example:
  PROXY_UPSTREAM_BASE=https://api.anthropic.com PROXY_API_KEY=... PROXY_TIMEOUT=600 llm-proxy-minimal`;

const log = (line: string): void => console.error(`llm-proxy-minimal: ${printable(line)}`);

async function main([argument]: string[]): Promise<void> {
  if (argument === '--help' || argument === '-h') return console.log(HELP);
  if (argument !== undefined) throw new UsageError('It takes no arguments, only variables. See --help.');
  const settings = readSettings(process.env);
  // Without a listener, SIGUSR1 makes Node open a debugger.
  process.on('SIGUSR1', () => {});
  if (process.getuid?.() === 0) log('Warning: running as root. Use an unprivileged user of its own.');
  await listen(createProxy(settings, log), { host: '127.0.0.1', port: settings.port }).catch((error: unknown) => {
    throw new Error(`Cannot listen on port ${settings.port}: ${describeError(error)}. Change PROXY_PORT.`);
  });
  log(`Listening on http://127.0.0.1:${settings.port}`);
}

main(process.argv.slice(2)).catch((error: unknown) => {
  log(describeError(error));
  process.exitCode = errorCode(error) === 'usage' ? 2 : 1;
});
