import type { AuditRecord } from '@llm-proxy/audit';
import { printable } from '@llm-proxy/base';
import { count, dollars, plural } from './format.ts';
import { updateWords } from './limit-words.ts';

/** One record as a line for people. */
export function recordLine(record: AuditRecord): string {
  return printable(`${record.time} ${record.type.padEnd(8)} ${details(record).filter(Boolean).join(' ')}`);
}

function details(record: AuditRecord): (string | number | false | null | undefined)[] {
  switch (record.type) {
    case 'start':
      return [record.upstream, `(${record.upstreamKind})`];
    case 'request': {
      const dropped = record.dropped.length > 0 && `dropped=${record.dropped.join(',')}`;
      return [
        String(record.callId).slice(0, 8),
        record.method,
        record.route,
        record.model,
        record.stream && 'stream',
        dropped,
      ];
    }
    case 'response': {
      const { inputTokens, outputTokens } = record.usage;
      const spend = `in=${count(inputTokens)} out=${count(outputTokens)} cost=${dollars(record.costUsd)}`;
      return [String(record.callId).slice(0, 8), record.status, record.outcome, `${record.durationMs}ms`, spend];
    }
    case 'refusal':
      return [
        record.status,
        record.code,
        record.method,
        record.path,
        record.tool,
        record.count !== undefined && plural(record.count, 'time'),
      ];
    case 'egress_open':
      return [record.method, `${record.host}:${record.port}`, record.path];
    case 'egress': {
      const result = record.code ?? record.error ?? plural(record.bytes, 'byte');
      return [
        record.method,
        record.host && `${record.host}:${record.port}`,
        record.path,
        record.status,
        result,
        record.cause,
        record.count !== undefined && plural(record.count, 'time'),
      ];
    }
    case 'forward_open':
      return [`#${record.connectionId}`, `${record.port} -> ${record.host}:${record.hostPort}`];
    case 'publish_open':
      return [`#${record.connectionId}`, `127.0.0.1:${record.hostPort} -> ${record.port}`];
    case 'forward':
    case 'publish':
      return [
        `#${record.connectionId}`,
        record.error ?? `sent=${count(record.bytesSent)} received=${count(record.bytes)}`,
      ];
    case 'update':
      return [updateWords(record)];
    case 'workspace':
      return [record.workspace, plural(record.fileCount, 'file'), plural(record.commitCount, 'commit')];
    case 'command':
      return [record.program, `in ${record.folder}`, record.exitCode !== undefined && `exit=${record.exitCode}`];
    case 'transcript':
      return [String(record.callId).slice(0, 8), plural(record.bytes, 'byte')];
    case 'fault':
      return [record.of, record.error];
    case 'stop':
      return [record.reason];
    default:
      return [];
  }
}
