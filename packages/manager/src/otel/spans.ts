// Loaded only with --otel.
import { setTimeout as delay } from 'node:timers/promises';
import { Tally, type Entry } from '@llm-proxy/audit';
import { describeError, PROGRAM, VERSION } from '@llm-proxy/base';
import type { ProxySettings } from '@llm-proxy/host';
import { defaultTextMapGetter, ROOT_CONTEXT, SpanKind, SpanStatusCode, trace, type Span } from '@opentelemetry/api';
import { setGlobalErrorHandler, W3CTraceContextPropagator } from '@opentelemetry/core';
import { detectResources, envDetector, resourceFromAttributes } from '@opentelemetry/resources';
import { BasicTracerProvider, BatchSpanProcessor } from '@opentelemetry/sdk-trace-base';
import type { OtelSettings } from '../settings/otel.ts';
import { describeRequest, describeResponse, providerName } from './attributes.ts';
import { createExporter } from './exporter.ts';

/** Short enough that a silent collector delays the whole stop by less than two seconds. */
const FLUSH_MS = 1700;
const MAX_FAILURE_LENGTH = 200;

export interface Spans {
  /** Takes each record once it is in the log. */
  add: (entry: Entry) => void;
  /** Resolves with why some spans did not reach the collector, if so. */
  close: () => Promise<string | undefined>;
}

/** A span for the run and one for each call, made from the log's records and sent in batches. */
export function openSpans(otel: OtelSettings, { runId, attempt, tags, upstream }: ProxySettings): Spans {
  const { variables } = otel;
  Object.assign(process.env, variables);
  let failure: string | undefined;
  const noteFailure = (error: unknown): void => {
    const [first] = [error].flat();
    failure = describeError(first).slice(0, MAX_FAILURE_LENGTH);
  };
  setGlobalErrorHandler(noteFailure);
  const provider = new BasicTracerProvider({
    resource: resourceFromAttributes({ 'service.name': PROGRAM }).merge(detectResources({ detectors: [envDetector] })),
    spanProcessors: [new BatchSpanProcessor(createExporter(otel, noteFailure))],
  });
  const tracer = provider.getTracer(PROGRAM, VERSION);
  const carrier = { traceparent: variables.TRACEPARENT, tracestate: variables.TRACESTATE };
  const parent = new W3CTraceContextPropagator().extract(ROOT_CONTEXT, carrier, defaultTextMapGetter);
  const shared = {
    'gen_ai.provider.name': providerName(upstream.kind),
    'llm_proxy.run_id': runId,
    'llm_proxy.attempt': attempt,
  };
  const run = tracer.startSpan(
    'invoke_agent',
    { attributes: { ...shared, 'gen_ai.operation.name': 'invoke_agent', 'llm_proxy.tags': tags } },
    parent,
  );
  const inRun = trace.setSpan(parent, run);
  const calls = new Map<string, Span>();
  const tally = new Tally();

  const add = (entry: Entry): void => {
    tally.add(entry);
    if (entry.type === 'request') {
      const [name, attributes] = describeRequest(entry);
      calls.set(
        entry.callId,
        tracer.startSpan(name, { kind: SpanKind.CLIENT, attributes: { ...shared, ...attributes } }, inRun),
      );
    } else if (entry.type === 'response') {
      const span = calls.get(entry.callId)?.setAttributes(describeResponse(entry, upstream.kind === 'litellm'));
      if (entry.outcome !== 'completed') span?.setStatus({ code: SpanStatusCode.ERROR });
      span?.end();
      calls.delete(entry.callId);
    } else if (entry.type === 'refusal') {
      run.addEvent('llm_proxy.refusal', { 'error.type': entry.code });
    } else if (entry.type === 'command') {
      run
        .updateName(`invoke_agent ${entry.program}`)
        .setAttributes({ 'gen_ai.agent.name': entry.program, 'process.exit.code': entry.exitCode });
      if (entry.exitCode)
        run.setAttribute('error.type', String(entry.exitCode)).setStatus({ code: SpanStatusCode.ERROR });
    }
  };
  const close = async (): Promise<string | undefined> => {
    run.setAttributes({ 'llm_proxy.cost_usd': tally.totals.costUsd ?? undefined }).end();
    await Promise.race([
      provider.shutdown().catch(noteFailure),
      delay(FLUSH_MS).then(() => noteFailure('the collector did not answer in time')),
    ]);
    return failure;
  };
  return { add, close };
}
