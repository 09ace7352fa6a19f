import { realPath } from '@llm-proxy/base';
import {
  chooseSandbox,
  CONTAINER_KINDS,
  resolveRequest,
  writableSources,
  type SandboxKind,
  type SandboxRequest,
} from '@llm-proxy/sandbox';
import { CONTAINER_OPTIONS, SANDBOX_OPTIONS } from '../options/declared.ts';
import type { SandboxOptions } from '../options/library-types.ts';
import { refuseDefaultIn } from '../options/open-sources.ts';
import type { Values } from '../options/option.ts';
import type { Sources } from '../options/sources.ts';
import { chooseSession } from './choose-session.ts';
import { refuseDescriptorPaths } from './descriptors.ts';
import { refuseLinkedConfig } from './guard-config.ts';

type SandboxValues = Values<typeof SANDBOX_OPTIONS>;

/** A command's options, read from all their sources and checked. */
export interface ResolvedCommand
  extends
    Pick<SandboxValues, 'port' | 'timeout' | 'stopAtLimit' | 'publish'>,
    Pick<SandboxOptions, 'stdio' | 'input' | 'signal' | 'forwardSignals'> {
  sandbox: SandboxKind;
  /** What `--sandbox auto` chose, and why. */
  sandboxNotice?: string;
  request: SandboxRequest;
  session: string | undefined;
  /** The host's paths that the command will be able to write. */
  writable: string[];
}

export function resolveCommand(
  options: SandboxOptions,
  sources: Sources,
  warn: (message: string) => void,
): ResolvedCommand {
  const { command, stdio, input, signal, forwardSignals } = options;
  const values = readSandboxOptions(options, sources);
  const mayWrite = [values.workdir ?? '.', ...values.mounts.flatMap(({ path, writable }) => (writable ? path : []))];
  const { kind: sandbox, notice: sandboxNotice } =
    values.sandbox === 'auto'
      ? chooseSandbox(
          sources.env,
          mayWrite.flatMap((path) => realPath(path) ?? []),
        )
      : { kind: values.sandbox, notice: undefined };
  const request = resolveRequest({ ...values, sandbox, command }, sources.env, warn);
  const writable = writableSources(request.mounts);
  // An agent may have written a default config file that lies in the working folder. The folder that is checked is
  // therefore the caller's or the current one, never a `workdir` that the file itself names.
  refuseDefaultIn(options.workdir === undefined ? '.' : request.workdir, sources.file, sources.env);
  refuseLinkedConfig(sources, writable);
  refuseDescriptorPaths(request.command);
  const session = chooseSession(options, sources, request.workdir);
  // The last wins, so that a flag beats the config file.
  const publish = [...new Map(values.publish.map((published) => [published.hostPort, published])).values()];
  for (const { port, hostPort } of values.publish) {
    const winner = publish.find((published) => published.hostPort === hostPort);
    if (winner?.port !== port)
      warn(`--publish names the host's port ${hostPort} twice. It leads to ${winner?.port}, and not to ${port}.`);
  }
  const { port, timeout, stopAtLimit } = values;
  return {
    request,
    writable,
    session,
    publish,
    sandbox,
    sandboxNotice,
    port,
    timeout,
    stopAtLimit,
    stdio,
    input,
    signal,
    forwardSignals,
  };
}

/** If the caller chooses a sandbox that is not a container, the config file's container options are ignored. */
export function readSandboxOptions(options: Partial<SandboxOptions>, sources: Sources): SandboxValues {
  const values = sources.read(SANDBOX_OPTIONS, options);
  if (options.sandbox === undefined || CONTAINER_KINDS.includes(values.sandbox)) return values;
  return { ...values, ...sources.withoutFile.read(CONTAINER_OPTIONS, options) };
}
