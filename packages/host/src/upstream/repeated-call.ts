import type { IncomingMessage } from 'node:http';
import type { UpstreamCall } from './forwarder.ts';

type Attempt = (send: () => UpstreamCall) => Promise<IncomingMessage>;

/**
 * Presents several attempts as one call. `respond` may try again only after a reply that shows that nothing was billed.
 */
export function repeatedCall(respond: (attempt: Attempt) => Promise<IncomingMessage>): UpstreamCall {
  let latest: UpstreamCall | undefined;
  let wasTurnedDown = false;
  let cancelled = false;
  const attempt: Attempt = async (send) => {
    if (cancelled) throw new Error('the call was cancelled');
    latest?.cancel();
    latest = send();
    wasTurnedDown = false;
    const response = await latest.response;
    const status = response.statusCode ?? 0;
    wasTurnedDown = status >= 400 && status < 500 && status !== 408;
    return response;
  };
  const response = respond(attempt).catch((error: unknown) => {
    latest?.cancel();
    throw error;
  });
  return {
    response,
    mayHaveLeft: () => !wasTurnedDown && (latest?.mayHaveLeft() ?? false),
    cancel: () => {
      cancelled = true;
      latest?.cancel();
    },
  };
}
