import type { FILE_OPTIONS } from '../options/declared.ts';

/** The headings of the help for `run`, `start` and `exec`, each with its options. The rest are listed last. */
export const RUN_HELP_GROUPS: Record<string, (keyof typeof FILE_OPTIONS)[]> = {
  'Limit what it spends:': [
    'maxCost',
    'models',
    'maxTokens',
    'maxRequests',
    'rate',
    'prices',
    'stopAtLimit',
    'timeout',
    'ttl',
  ],
  'Reach the model:': [
    'upstream',
    'upstreamKind',
    'keyFile',
    'keyEnv',
    'keyCommand',
    'keyTtl',
    'upstreamHeaders',
    'upstreamTimeout',
  ],
  'Resume, with your own set-up:': ['session', 'noSession', 'noAgentSettings'],
  'Choose what it sees:': ['workdir', 'workspace', 'mounts', 'hide', 'env', 'noHostTools'],
  'Open a way in or out:': [
    'allowHosts',
    'egress',
    'forwards',
    'publish',
    'allowHostedTools',
    'allowRemoteMedia',
    'allowFields',
    'allowHeaders',
  ],
  'Bill it, and keep a record:': ['runId', 'attempt', 'tags', 'transcript', 'auditLog', 'otel'],
  'Choose the sandbox:': ['sandbox', 'image', 'memory', 'pidsLimit', 'tmpSize', 'port', 'socket'],
};
