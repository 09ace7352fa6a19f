// The systemd unit, Firejail profile and nftables rules that go with llm-proxy-minimal.
import { fillTemplate, installedFile } from '@llm-proxy/base';
import { matching, whole } from '../options/kinds.ts';
import { value, type Given, type Values } from '../options/option.ts';
import { Sources } from '../options/sources.ts';

const USER = matching(/^(\d+|[a-z_][\w.-]{0,31})$/i, "a user's name or number");

export const DEPLOYMENT_OPTIONS = {
  port: value('--port <n>', whole(1, 65535), "the proxy's port", { byDefault: '9000' }),
  proxyUser: value('--proxy-user <user>', USER, 'who runs the proxy', { byDefault: 'llmproxy' }),
  agentUser: value('--agent-user <user>', USER, 'who runs the agent', { byDefault: 'agent' }),
};
type DeploymentOptions = Given<typeof DEPLOYMENT_OPTIONS>;

const read = (given: DeploymentOptions): Values<typeof DEPLOYMENT_OPTIONS> =>
  new Sources({}).read(DEPLOYMENT_OPTIONS, given);

const systemdWord = (word: string): string => JSON.stringify(word).replace(/[%$]/g, '$&$&');

export function renderSystemd(options: DeploymentOptions): string {
  const { port, proxyUser } = read(options);
  const program = installedFile('dist/llm-proxy-minimal.cjs');
  const permission = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const network = process.allowedNodeEnvironmentFlags.has('--allow-net') ? ['--allow-net'] : [];
  return fillTemplate('llm-proxy-minimal.service', {
    PORT: port,
    PROXY_USER: proxyUser,
    COMMAND: [process.execPath, permission, ...network, `--allow-fs-read=${program}`, program]
      .map(systemdWord)
      .join(' '),
  });
}

export const renderFirejail = (options: DeploymentOptions): string =>
  fillTemplate('agent.profile', { PORT: read(options).port });

export function renderNftables(options: DeploymentOptions): string {
  const { port, agentUser, proxyUser } = read(options);
  const word = (user: string): string => (/^\d+$/.test(user) ? user : `"${user}"`);
  return fillTemplate('llm-proxy.nft', { PORT: port, AGENT_USER: word(agentUser), PROXY_USER: word(proxyUser) });
}
