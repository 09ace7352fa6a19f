/** `host:port`, with an IPv6 address in brackets. */
export const authorityOf = ({ host, port }: { host: string; port: number | null }): string =>
  `${host.includes(':') ? `[${host}]` : host}:${port}`;
