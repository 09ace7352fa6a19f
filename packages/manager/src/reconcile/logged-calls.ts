import { readLines, sha256, verify, type ResponseEntry, type Verdict } from '@llm-proxy/audit';

export interface LoggedCall {
  callId: string;
  /** The line of its `request` record, from 1, and that line's hash. */
  line: number;
  hash: string;
  /** When it ended, or began if it has not. */
  time: number;
  /** Whether it went to LiteLLM. */
  viaLiteLlm: boolean;
  response?: Pick<ResponseEntry, 'costUsd' | 'costSource' | 'outcome' | 'estimated' | 'partial'>;
}

export interface CallLog {
  path: string;
  verdict: Verdict;
  editedCopies: string[];
  lines: number;
  calls: Map<string, LoggedCall>;
}

export function readCallLog(path: string, editedCopies: string[]): CallLog {
  const calls = new Map<string, LoggedCall>();
  let viaLiteLlm = true;
  let lines = 0;
  for (const { bytes, record } of readLines(path)) {
    lines++;
    if (record?.type === 'start') viaLiteLlm = record.upstreamKind === 'litellm' && record.upstream !== 'demo';
    if (record?.type === 'request') {
      const { callId, time } = record;
      calls.set(callId, { callId, line: lines, hash: sha256(bytes), time: Date.parse(time), viaLiteLlm });
    }
    if (record?.type === 'response') {
      const { callId, time, costUsd, costSource, outcome, estimated, partial } = record;
      const call = calls.get(callId);
      if (call)
        Object.assign(call, { time: Date.parse(time), response: { costUsd, costSource, outcome, estimated, partial } });
    }
  }
  return { path, verdict: verify(path), editedCopies, lines, calls };
}
