import type { SummaryDetails, EgressTrouble } from '@llm-proxy/audit';
import { authorityOf, isLocalName } from '@llm-proxy/base';
import { count, plural } from './format.ts';

/** The agent chose the path, so nothing in it may act as a glob. */
const globOf = ({ path }: EgressTrouble): string => JSON.stringify((path ?? '').replace(/[*?[\]{}()!+|\\]/g, '\\$&'));

const listOf = (texts: unknown[]): string => [...new Set(texts)].join(', ');

/** What went through the gateway, and for each refusal what would let a second run pass. */
export function egressLines({ egress, egressTroubles }: SummaryDetails): string[] {
  if (egress.requests + egress.refusals === 0) return [];
  const alike = new Map<string, [EgressTrouble, ...EgressTrouble[]]>();
  for (const trouble of egressTroubles) {
    const key = `${authorityOf(trouble)} ${trouble.lacks ? 'rule' : trouble.code}`;
    alike.set(key, [...(alike.get(key) ?? []), trouble]);
  }
  return [
    `Egress: ${plural(egress.requests, 'request')}, ${count(egress.refusals)} refused.`,
    ...[...alike.values()].map((troubles) =>
      troubles[0].lacks ? ruleLine(troubles[0], troubles) : hostLine(troubles[0]),
    ),
  ];
}

function hostLine(trouble: EgressTrouble): string {
  const { code, host, port, cause } = trouble;
  const place = `${authorityOf(trouble)} (${count(trouble.count)})`;
  if (code === 'masked')
    return `An injected value was masked in replies from ${place}. If it is no secret, move it to "set".`;
  if (code === 'private_address' || (code === 'host_not_allowed' && isLocalName(host)))
    return `Refused ${place}, which is a bare address or may be a private one.`;
  if (code === 'host_not_allowed')
    return `Refused ${place}. To read from it: --allow-host ${host}${port === 443 ? '' : `:${port}`}`;
  return cause ? `Failed at ${place}: ${cause}` : `Refused ${place}: ${code}.`;
}

function ruleLine(first: EgressTrouble, troubles: EgressTrouble[]): string {
  const asked = `Refused at ${authorityOf(first)}: ${listOf(troubles.map(({ method, path }) => `${method} ${path}`))}.`;
  if (first.rule === undefined) {
    const methods = listOf(troubles.map(({ method }) => method));
    const paths = listOf(troubles.map(globOf));
    const rule = `host: "${first.host}", port: ${first.port}, methods: [${methods}], paths: [${paths}]`;
    return `${asked} To allow that, add to the hosts of --egress: { ${rule} }`;
  }
  const lacking = (key: string): EgressTrouble[] => troubles.filter(({ lacks }) => lacks?.includes(key));
  const additions = Object.entries({
    methods: listOf(lacking('methods').map(({ method }) => method)),
    paths: listOf(lacking('paths').map(globOf)),
  }).flatMap(([key, values]) => (values ? `${values} to "${key}"` : []));
  return `${asked} To allow that, in the rule for ${first.rule} add ${additions.join(' and ')}.`;
}
