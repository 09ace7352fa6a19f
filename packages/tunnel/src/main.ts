#!/usr/bin/env node
import { expandHome, homeOf, parseDuration, quoted, reportOwnErrors, runProgram, UsageError } from '@llm-proxy/base';
import { Command } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { signingSecret, type StoreOptions } from './gateway/key-store.ts';
import type { GatewayOptions } from './gateway/serve-gateway.ts';
import { issueToken, SESSION_ID } from './gateway/tokens.ts';
import type { UpstreamProxyOptions } from './relay/upstream-proxy.ts';

const LONGEST_TOKEN_MS = 86_400_000;

const program = reportOwnErrors(new Command('llm-proxy-tunnel'))
  .description('HTTPS to named hosts, with credentials that the client never holds.')
  .version(manifest.version)
  .enablePositionalOptions();

const example = (words: string): string => `\nExample:\n  llm-proxy-tunnel ${words}`;

const withStoreOptions = (command: Command): Command =>
  command
    .option('--state-dir <path>', 'where the CA and the signing secret are kept (LLM_PROXY_STATE_DIR)')
    .option('--secret-file <path>', 'the signing secret (LLM_PROXY_TUNNEL_SECRET; default: made in the state folder)');

withStoreOptions(program.command('gateway'))
  .description('Serve the rules, and print where as one line of JSON.')
  .requiredOption('--rules <file>', 'the hosts to allow and the headers to inject, in YAML or JSON')
  .option('--host <address>', 'the address of the WebSocket listener (default: 127.0.0.1)')
  .option('--port <n>', 'its port; 0 takes a free one (default: 8081)')
  .option('--tls-cert <file>', 'serve that listener over TLS')
  .option('--tls-key <file>', "the certificate's key")
  .option('--socket <path>', 'also take CONNECTs on this Unix socket, with no token')
  .option('--ca <file>', 'the CA certificate and its key, in PEM (default: made in the state folder)')
  .option('--audit-log <path>', 'default: a new file in the state folder')
  .option('--keepalive <time>', 'how often an idle tunnel speaks (default: 30s)')
  .addHelpText('after', example('gateway --rules egress.yaml'))
  .action(async (options: GatewayOptions) => {
    const stopped = new Promise((resolve) =>
      ['SIGINT', 'SIGTERM', 'SIGHUP'].forEach((signal) => process.on(signal, resolve)),
    );
    const { serveGateway } = await import('./gateway/serve-gateway.ts');
    const gateway = await serveGateway(options, process.env, manifest.version);
    console.log(JSON.stringify(gateway.address));
    await stopped;
    await gateway.stop();
    process.exit(0);
  });

withStoreOptions(program.command('token'))
  .description('Print a short-lived token for one session.')
  .requiredOption('--session-id <id>', '1 to 128 of A-Z a-z 0-9 . _ : -')
  .option('--ttl <time>', 'how long it lasts, up to 24h (default: 1h)')
  .option('--json', 'print it with its session and expiry')
  .addHelpText('after', example('token --session-id job-42 > session_token'))
  .action(async (options: StoreOptions & { sessionId: string; ttl?: string; json?: boolean }) => {
    const id = options.sessionId.trim();
    const ttlMs = parseDuration(options.ttl ?? '1h', '--ttl');
    if (!SESSION_ID.test(id))
      throw new UsageError(
        `A session id is 1 to 128 of A-Z a-z 0-9 . _ : - and starts with a letter or digit; got ${quoted(id)}.`,
      );
    if (ttlMs > LONGEST_TOKEN_MS) throw new UsageError('--ttl is at most 24h, since a token cannot be revoked.');
    const expires = Date.now() + ttlMs;
    const token = issueToken(await signingSecret(options, process.env), { id, expires });
    console.log(
      options.json ? JSON.stringify({ token, sessionId: id, expiresAt: new Date(expires).toISOString() }) : token,
    );
  });

program
  .command('relay <command...>')
  .description('Run a command whose HTTPS goes through a gateway. If the relay cannot start, it runs without.')
  .option('--base-url <url>', 'the gateway (ANTHROPIC_BASE_URL)')
  .option('--session-id <id>', "the token's session (CCR_SESSION_ID)")
  .option('--token-path <file>', 'read and then deleted (default: /run/ccr/session_token)')
  .option('--ca-bundle-path <file>', 'written for the command to trust (default: ~/.ccr/ca-bundle.crt)')
  .option('--system-bundle-path <file>', "the CAs to keep in it (default: SSL_CERT_FILE, or the system's)")
  .option('--direct <hosts>', 'the hosts that go around the gateway, besides loopback; with commas')
  .option('--outer-proxy <url>', 'a CONNECT proxy on the way to the gateway (HTTPS_PROXY)')
  .option('--port <n>', "the relay's port (default: a free one)")
  .option('--keepalive <time>', 'how often an idle tunnel speaks (default: 30s)')
  .passThroughOptions()
  .addHelpText('after', example('relay --base-url https://gateway.example --session-id job-42 -- git push'))
  .action(async (command: string[], { direct, ...options }: UpstreamProxyOptions & { direct?: string }) => {
    const { runBehindRelay } = await import('./relay/run-behind-relay.ts');
    const noProxy = direct?.split(/[\s,]+/).filter(Boolean);
    const exitCode = await runBehindRelay(command, { ...options, noProxy });
    process.exit(exitCode);
  });

for (const option of program.commands.flatMap((command) => command.options))
  if (/<(path|file)>$/.test(option.flags)) option.argParser((path) => expandHome(path, homeOf(process.env)));

void runProgram(program, ['relay']);
