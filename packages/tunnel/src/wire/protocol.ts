export const CA_PATH = '/v1/code/upstreamproxy/ca-cert';
export const HOSTS_PATH = '/v1/code/upstreamproxy/hosts';
export const WEBSOCKET_PATH = '/v1/code/upstreamproxy/ws';

/** Load balancers drop a tunnel that is idle for 50 s. */
export const KEEPALIVE_MS = 30_000;
export const MAX_PAYLOAD_BYTES = 512 * 1024;
export const MAX_HEAD_BYTES = 8192;
export const MAX_TUNNELS = 1024;

export const ESTABLISHED = 'HTTP/1.1 200 Connection Established\r\n\r\n';

/** For both ends of the WebSocket. */
export const WEBSOCKET_OPTIONS = {
  // The tag and the longest varint come on top of the payload.
  maxPayload: MAX_PAYLOAD_BYTES + 6,
  // TLS records do not compress.
  perMessageDeflate: false,
  // The closing frame waits behind whatever a slow reader has yet to take.
  closeTimeout: 600_000,
};
