import { renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { describeError, quoted, UserError } from '@llm-proxy/base';
import type { Command } from 'commander';
import { renderFirejail, renderNftables, renderSystemd, type DeploymentOptions } from '../render/minimal-deployment.ts';
import { renderShim } from '../sandbox/shim.ts';
import { uniqueSuffix } from '../settings/run-identity.ts';
import { addCommand, type Flag } from './flags.ts';
import { print } from './output.ts';

type RenderOptions = DeploymentOptions & { output?: string };

interface Template {
  summary: string;
  flags: Flag[];
  render: (options: RenderOptions, args: string[]) => string;
  mode?: number;
}

const PORT: Flag = ['--port <n>', "the proxy's port (default: 9000)"];
const PROXY_USER: Flag = ['--proxy-user <user>', 'who runs the proxy (default: llmproxy)'];

const TEMPLATES: Record<string, Template> = {
  shim: {
    summary: 'The script that offers the socket on loopback, for a sandbox of your own.',
    flags: [],
    render: renderShim,
    mode: 0o755,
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
        const text = template.render(options, args);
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
