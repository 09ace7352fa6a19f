import { fchmodSync, fstatSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { describeError, quoted, readTemplate, uniqueSuffix, UserError } from '@llm-proxy/base';
import { renderShim } from '@llm-proxy/sandbox';
import type { Command } from 'commander';
import { PATH } from '../options/kinds.ts';
import { value, type Given, type Options } from '../options/option.ts';
import { Sources } from '../options/sources.ts';
import { renderConfigSchema } from '../render/config-schema.ts';
import { JOB_OPTIONS, renderKubernetes } from '../render/kubernetes.ts';
import { DEPLOYMENT_OPTIONS, renderFirejail, renderNftables, renderSystemd } from '../render/minimal-deployment.ts';
import { NGINX_OPTIONS, renderNginx } from '../render/nginx.ts';
import { addCommand } from './add-command.ts';
import { print, printNotice } from './output.ts';

interface Template<T> {
  summary: string;
  options: T;
  render: (given: Given<NoInfer<T>>, args: string[]) => string | Promise<string>;
  mode?: number;
}

/** For a file that holds the key. */
const PRIVATE_MODE = 0o600;
const STDOUT = 1;
const OUTPUT = { output: value('-o, --output <path>', PATH, 'write it to a file') };

export function addRenderCommand(program: Command): void {
  const render = program
    .command('render')
    .description('Print a file for another program.')
    .addHelpText('after', '\nExample:\n  llm-proxy-manager render shim --output shim.sh');
  const { port, proxyUser } = DEPLOYMENT_OPTIONS;

  addTemplate(render, 'shim', {
    summary: 'The script that offers the socket on loopback, for a sandbox of your own.',
    options: {},
    render: () => renderShim(),
    mode: 0o755,
  });
  addTemplate(render, 'schema', {
    summary: "The config file's JSON Schema, for editors.",
    options: {},
    render: renderConfigSchema,
  });
  addTemplate(render, 'nginx', {
    summary: "One run's bridge as an nginx configuration. It holds the key, so a file gets mode 0600.",
    options: NGINX_OPTIONS,
    render: (given) => renderNginx(given, new Sources(process.env), printNotice),
    mode: PRIVATE_MODE,
  });
  addTemplate(render, 'gitlab', {
    summary: 'A job template for GitLab CI.',
    options: {},
    render: () => readTemplate('gitlab-ci.yml'),
  });
  addTemplate(render, 'kubernetes [command...]', {
    summary: 'An indexed Job, with one run for each pod.',
    options: JOB_OPTIONS,
    render: (given, command) => renderKubernetes(given, command, printNotice),
  });
  addTemplate(render, 'systemd', {
    summary: 'A hardened unit for llm-proxy-minimal.',
    options: { port, proxyUser },
    render: renderSystemd,
  });
  addTemplate(render, 'firejail', {
    summary: 'A profile for the agent behind llm-proxy-minimal.',
    options: { port },
    render: renderFirejail,
  });
  addTemplate(render, 'nftables', {
    summary: 'Rules that hold that agent to llm-proxy-minimal, and the proxy to HTTPS and DNS.',
    options: DEPLOYMENT_OPTIONS,
    render: renderNftables,
  });
}

function addTemplate<T extends Options>(parent: Command, syntax: string, template: Template<T>): void {
  const { summary, render, mode = 0o644 } = template;
  const options: Options = { ...template.options, ...OUTPUT };
  addCommand(parent, { syntax, summary, options, example: `render ${syntax.split(' ')[0]}` }, async (given, args) => {
    const { output } = new Sources(process.env).read(OUTPUT, given as Given<typeof OUTPUT>);
    const text = await render(given as Given<T>, args);
    if (output !== undefined) return save(output, text, mode);
    // The shell has made the file behind `> FILE` already, with its own mode.
    if (mode === PRIVATE_MODE && fstatSync(STDOUT).isFile()) fchmodSync(STDOUT, PRIVATE_MODE);
    await print(text.trimEnd());
  });
}

/** Writes a new file and renames it, because a file that is already at `path` may be readable by others. */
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
