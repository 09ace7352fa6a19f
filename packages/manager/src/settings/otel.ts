import { resolve } from 'node:path';
import { quoted, setting, UsageError, type Environment } from '@llm-proxy/base';

export interface OtelSettings {
  asJson: boolean;
  endpoint: string;
  /** The standard variables, for the libraries to read. */
  variables: Record<string, string>;
}

/** Undefined if the OTEL_* variables turn tracing off. As OpenTelemetry specifies, their keywords ignore case. */
export function resolveOtel(env: Environment): OtelSettings | undefined {
  const forTraces = (name: string): string | undefined =>
    setting(env, `OTEL_EXPORTER_OTLP_TRACES_${name}`) ?? setting(env, `OTEL_EXPORTER_OTLP_${name}`);
  const exporters = (setting(env, 'OTEL_TRACES_EXPORTER') ?? 'otlp').toLowerCase().split(/\s*,\s*/);
  if (setting(env, 'OTEL_SDK_DISABLED')?.toLowerCase() === 'true' || exporters.includes('none')) return undefined;
  if (!exporters.includes('otlp'))
    throw new UsageError('--otel exports by OTLP alone. Set OTEL_TRACES_EXPORTER to otlp, or to none.');
  const protocol = forTraces('PROTOCOL')?.toLowerCase() ?? 'http/protobuf';
  if (protocol !== 'http/protobuf' && protocol !== 'http/json')
    throw new UsageError(
      `--otel cannot speak ${quoted(protocol)}. Set OTEL_EXPORTER_OTLP_PROTOCOL to http/protobuf or http/json.`,
    );
  const endpoint = forTraces('ENDPOINT') ?? 'http://localhost:4318';
  if (!/^https?:\/\//i.test(endpoint) || !URL.canParse(endpoint))
    throw new UsageError('OTEL_EXPORTER_OTLP_ENDPOINT must be an http(s) URL, such as http://localhost:4318.');
  const variables = Object.keys(env)
    .filter((name) => /^(OTEL_|TRACEPARENT$|TRACESTATE$)/.test(name))
    .map((name) => {
      const value = setting(env, name) ?? '';
      // The proxy runs in another folder, so it needs absolute paths.
      const isPath = /_(CERTIFICATE|CLIENT_KEY)$/.test(name);
      return [name, value && isPath ? resolve(value) : value];
    });
  return {
    asJson: protocol === 'http/json',
    endpoint,
    variables: Object.fromEntries(variables) as Record<string, string>,
  };
}
