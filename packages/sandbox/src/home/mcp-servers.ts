// Decides which of the user's MCP servers are copied. The agents describe a server in much the same words.
import { quoted } from '@llm-proxy/base';
import { looksLikeSecret } from './secret-text.ts';

export type Table = Record<string, unknown>;

export const isTable = (value: unknown): value is Table =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date);

/** The run's ways out. */
export interface WaysOut {
  hasEgress: boolean;
  forwardedPorts: string[];
}

const PLAIN_FIELDS = `type command args cwd enabled disabled timeout startup_timeout_sec tool_timeout_sec tools
  enabled_tools disabled_tools includeTools excludeTools description`.split(/\s+/);
const URL_FIELDS = ['url', 'httpUrl'];
const VARIABLE_FIELDS = ['env', 'environment'];
const HARMLESS_VARIABLE = /^(NODE_ENV|DEBUG|TZ|LANG|PYTHONUNBUFFERED)$|(LOG_LEVEL|PATH|_DIR|_ROOT)$/;
const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1\])$/;

/** Returns the server's entry for the sandbox, or a sentence that says why it has none and what would serve it. */
export function entryForSandbox(name: string, server: Table, waysOut: WaysOut): Table | string {
  const isPlain = ([field, value]: [string, unknown]): boolean =>
    PLAIN_FIELDS.includes(field) && ![value].flat().some(isTable);
  const plain = Object.fromEntries(Object.entries(server).filter(isPlain));
  const urlField = URL_FIELDS.find((field) => typeof server[field] === 'string');
  const entry = urlField ? remoteEntry(plain, urlField, String(server[urlField]), waysOut) : localEntry(plain, server);
  return typeof entry === 'string' ? `The MCP server ${quoted(name)} is left out: ${entry}` : entry;
}

function localEntry(plain: Table, server: Table): Table | string {
  const variableField = VARIABLE_FIELDS.find((field) => isTable(server[field]));
  const variables = variableField ? (server[variableField] as Table) : {};
  const named = [...Object.keys(variables), ...[server.env_vars ?? []].flat().map(String)];
  const unknown = named.filter((variable) => !HARMLESS_VARIABLE.test(variable));
  const words = [plain.command, plain.args, Object.values(variables)].flat().join(' ');
  if (unknown.length === 0 && !looksLikeSecret(words))
    return { ...plain, ...(variableField && { [variableField]: variables }) };
  const what = unknown.length > 0 ? unknown.map(quoted).join(', ') : 'its command line';
  return `${what} may hold a secret. Serve it on the host over HTTP, and add --forward PORT.`;
}

/** Its headers never come. The gateway can inject them. */
function remoteEntry(
  plain: Table,
  field: string,
  address: string,
  { hasEgress, forwardedPorts }: WaysOut,
): Table | string {
  if (!URL.canParse(address) || looksLikeSecret(address))
    return 'its address may hold a secret. Serve it on the host, and add --forward PORT.';
  const { hostname, port, protocol } = new URL(address);
  const entry = { ...plain, [field]: address };
  if (LOOPBACK.test(hostname))
    return forwardedPorts.includes(port) ? entry : `it is on the host. Add --forward ${port || 'PORT'}.`;
  if (protocol !== 'https:')
    return `it is not reached by HTTPS. Add --forward PORT:${hostname}:${port || 80}, and use that port.`;
  if (hasEgress) return entry;
  return `it is remote. Add { host: "${hostname}"${port && `, port: ${port}`} } to your --egress file, with "inject" for its token.`;
}
