import { fchmodSync, fstatSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { describeError, quoted, readTemplate, uniqueSuffix, UserError } from '@llm-proxy/base';
import { renderShim } from '@llm-proxy/sandbox';
import type { Command } from 'commander';
import type { StartOptions } from '../options/library-types.ts';
import { renderKubernetes, type JobOptions } from '../render/kubernetes.ts';
import { renderFirejail, renderNftables, renderSystemd, type DeploymentOptions } from '../render/minimal-deployment.ts';
import { renderNginx } from '../render/nginx.ts';
import { addCommand, flagsNamed, type Flag } from './flags.ts';
import { print, tell } from './output.ts';

type RenderOptions = DeploymentOptions & JobOptions & StartOptions & { output?: string };

interface Template {
  summary: string;
  flags: Flag[];
  render: (options: RenderOptions, args: string[]) => string | Promise<string>;
  mode?: number;
}

const HOLDS_KEY = 0o600;
const PORT: Flag = ['--port <n>', "the proxy's port (default: 9000)"];
const PROXY_USER: Flag = ['--proxy-user <user>', 'who runs the proxy (default: llmproxy)'];

const TEMPLATES: Record<string, Template> = {
  shim: {
    summary: 'The script that offers the socket on loopback, for a sandbox of your own.',
    flags: [],
    render: renderShim,
    mode: 0o755,
  },
  nginx: {
    summary: "One run's bridge as an nginx configuration. It holds the key, so a file gets mode 0600.",
    flags: flagsNamed('run-id', 'attempt', 'key-file', 'key-env', 'upstream', 'socket', 'audit-log').map(
      ([syntax, help]) => [syntax, help.replace(/; default: in .*\)/, ')')],
    ),
    render: (options) => renderNginx(options, process.env, tell),
    mode: HOLDS_KEY,
  },
  gitlab: { summary: 'A job template for GitLab CI.', flags: [], render: () => readTemplate('gitlab-ci.yml') },
  'kubernetes [command...]': {
    summary: 'An indexed Job, with one run for each pod.',
    flags: [
      ['--name <name>', "the Job's name (default: agent)"],
      ['--image <name>', 'built from the Containerfile (default: llm-proxy-manager:latest)'],
      ['--agent-image <name>', 'built FROM that image, with your agent (default: the same)'],
      ['--completions <n>', 'how many runs (default: 1)'],
      ['--parallelism <n>', 'how many at once (default: all)'],
      ['--secret <name>', 'the Secret whose entry "key" is the key (default: litellm)'],
      ['--log-claim <name>', 'the PersistentVolumeClaim for the logs (default: llm-proxy-logs)'],
      ['--upstream <address>', 'as seen from the cluster (default: litellm:4000)'],
      ...flagsNamed('upstream-kind', 'model', 'max-cost', 'max-tokens', 'max-requests', 'rate'),
    ],
    render: renderKubernetes,
  },
  systemd: { summary: 'A hardened unit for llm-proxy-minimal.', flags: [PORT, PROXY_USER], render: renderSystemd },
  firejail: { summary: 'A profile for the agent behind llm-proxy-minimal.', flags: [PORT], render: renderFirejail },
  nftables: {
    summary: 'Rules that hold that agent to llm-proxy-minimal, and the proxy to HTTPS and DNS.',
    flags: [PORT, PROXY_USER, ['--agent-user <user>', 'who runs the agent (default: agent)']],
    render: renderNftables,
  },
};

export function addRenderCommand(program: Command): void {
  const render = program
    .command('render')
    .description('Print a file for another program.')
    .addHelpText('after', '\nExample:\n  llm-proxy-manager render shim --output shim.sh');
  for (const [syntax, template] of Object.entries(TEMPLATES)) {
    const flags: Flag[] = [...template.flags, ['-o, --output <path>', 'write it to a file']];
    addCommand<RenderOptions>(
      render,
      { syntax, summary: template.summary, flags, example: `render ${syntax.split(' ')[0]}` },
      async (options, args) => {
        const text = await template.render(options, args);
        // The shell has made the file behind `> FILE` already, with its own mode.
        if (options.output === undefined && template.mode === HOLDS_KEY && fstatSync(1).isFile())
          fchmodSync(1, HOLDS_KEY);
        if (options.output === undefined) await print(text.trimEnd());
        else save(options.output, text, template.mode ?? 0o644);
      },
    );
  }
}

/** Through a new file, so that the text never sits under the mode of one that was there. */
function save(path: string, text: string, mode: number): void {
  const draft = `${path}.${uniqueSuffix()}`;
  try {
    if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) throw new Error('it is not a regular file');
    writeFileSync(draft, text, { mode, flag: 'wx' });
    renameSync(draft, path);
  } catch (error) {
    if (statSync(draft, { throwIfNoEntry: false })) rmSync(draft);
    throw new UserError(
      'unwritable',
      `Cannot write ${quoted(path)}: ${describeError(error)}. Choose another --output.`,
    );
  }
}
