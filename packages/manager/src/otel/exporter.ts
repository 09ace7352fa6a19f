import { readFileSync } from 'node:fs';
import type { Agent } from 'node:http';
import { agentFor, proxyFor } from '@llm-proxy/base';
import { diag, DiagLogLevel } from '@opentelemetry/api';
import { OTLPTraceExporter as JsonExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { OTLPTraceExporter as ProtobufExporter } from '@opentelemetry/exporter-trace-otlp-proto';
import type { SpanExporter } from '@opentelemetry/sdk-trace-base';
import type { OtelSettings } from '../settings/otel.ts';

/** `onRejected` is told when the collector takes a batch, but not all of its spans. */
export function createExporter(settings: OtelSettings, onRejected: (cause: string) => void): SpanExporter {
  watchForRejections(onRejected);
  const url = new URL(settings.endpoint);
  const needsProxy = url.protocol === 'https:' && proxyFor(url) !== undefined;
  const config = needsProxy ? { httpAgentOptions: () => proxiedAgent(url, settings.variables) } : {};
  return settings.asJson ? new JsonExporter(config) : new ProtobufExporter(config);
}

/** The exporter (0.223) reports a partial success only to its diagnostic log. */
function watchForRejections(onRejected: (cause: string) => void): void {
  const ignore = (): void => {};
  const warn = (message: string, details?: unknown): void => {
    if (!message.includes('Partial Success')) return;
    const { rejectedSpans, errorMessage } = JSON.parse(String(details)) as Record<string, unknown>;
    const rejected = Number(rejectedSpans);
    if (rejected > 0) onRejected(`the collector rejected ${rejected}${errorMessage ? ` (${errorMessage})` : ''}`);
  };
  diag.setLogger({ warn, error: ignore, info: ignore, debug: ignore, verbose: ignore }, DiagLogLevel.WARN);
}

/** The exporter cannot use an HTTP proxy. Given an HTTP agent that can, it ignores its TLS variables, so we read them. */
function proxiedAgent(url: URL, variables: Record<string, string>): Agent {
  const fileOf = (name: string): Buffer | undefined => {
    const path = variables[`OTEL_EXPORTER_OTLP_TRACES_${name}`] || variables[`OTEL_EXPORTER_OTLP_${name}`];
    return path ? readFileSync(path) : undefined;
  };
  const tls = { ca: fileOf('CERTIFICATE'), cert: fileOf('CLIENT_CERTIFICATE'), key: fileOf('CLIENT_KEY') };
  // Node adds an agent's `options` to each request's, which is how they reach the collector and not the HTTP proxy.
  return Object.assign(agentFor(url, { keepAlive: true }), { options: { keepAlive: true, ...tls } });
}
