// An exchange is one request to a host and its response. This is what HTTP and WebSocket exchanges share.
import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { RequestOptions } from 'node:https';
import { describeError, type KeyVerdict, type SecretMask } from '@llm-proxy/base';
import { Denial, denialBody } from '../wire/connect-head.ts';
import type { ActiveRule } from './active-rule.ts';

const MAX_CAUSE_LENGTH = 256;

/** How to send a request that has been admitted. */
export interface OutgoingRequest {
  activeRule: ActiveRule;
  connectOptions: RequestOptions;
  headers: OutgoingHttpHeaders;
  /** Takes what a reply said of the credential. Resolves with new headers if there is a newer credential. */
  renew?: (verdict: KeyVerdict) => Promise<OutgoingHttpHeaders | undefined>;
}

/** How an exchange went, filled in as it goes. These fields are written to the log. */
export interface Outcome {
  status: number | null;
  bytesSent: number;
  bytes: number;
  /** The code of the failure that ended the exchange. */
  error?: string;
  /** That failure in words. */
  cause?: string;
  /** A credential in the body was replaced by asterisks. */
  masked?: true;
}

export function sendDenial(res: ServerResponse, denial: Denial): void {
  res.writeHead(denial.status, { 'content-type': 'text/plain', 'x-llm-proxy-error': denial.code });
  res.end(denialBody(denial));
}

/** The message is masked, because an error can quote what the host sent. */
export function upstreamFailure(error: unknown, mask: SecretMask): Denial {
  if (error instanceof Denial) return new Denial(error.status, error.code, mask.text(error.message));
  return new Denial(502, 'upstream_failed', `The host gave no usable reply (${mask.text(describeError(error))}).`);
}

export const failureOf = ({ code, message }: Denial): Pick<Outcome, 'error' | 'cause'> => ({
  error: code,
  cause: message.slice(0, MAX_CAUSE_LENGTH),
});
