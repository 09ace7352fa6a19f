import { fillTemplate, installedFile, parseWhole, quoted, UsageError } from '@llm-proxy/base';

export interface DeploymentOptions {
  port?: string;
  agentUser?: string;
  proxyUser?: string;
}

const portOf = ({ port }: DeploymentOptions): number => parseWhole(port ?? 9000, '--port', 1, 65535);

function user(name: string, flag: string): string {
  if (/^(\d+|[a-z_][\w.-]{0,31})$/i.test(name)) return name;
  throw new UsageError(`${flag} must be a user's name or number; got ${quoted(name)}.`);
}

const systemdWord = (word: string): string => JSON.stringify(word).replace(/[%$]/g, '$&$&');

export function renderSystemd(options: DeploymentOptions): string {
  const program = installedFile('dist/llm-proxy-minimal.cjs');
  const permission = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const network = process.allowedNodeEnvironmentFlags.has('--allow-net') ? ['--allow-net'] : [];
  return fillTemplate('llm-proxy-minimal.service', {
    PORT: portOf(options),
    PROXY_USER: user(options.proxyUser ?? 'llmproxy', '--proxy-user'),
    COMMAND: [process.execPath, permission, ...network, `--allow-fs-read=${program}`, program]
      .map(systemdWord)
      .join(' '),
  });
}

export const renderFirejail = (options: DeploymentOptions): string =>
  fillTemplate('agent.profile', { PORT: portOf(options) });

export function renderNftables(options: DeploymentOptions): string {
  const word = (name: string, flag: string): string => (/^\d+$/.test(user(name, flag)) ? name : `"${name}"`);
  return fillTemplate('llm-proxy.nft', {
    PORT: portOf(options),
    AGENT_USER: word(options.agentUser ?? 'agent', '--agent-user'),
    PROXY_USER: word(options.proxyUser ?? 'llmproxy', '--proxy-user'),
  });
}
