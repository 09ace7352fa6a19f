/** Whether a host is an address in any notation, a bare word, or under a name that no public host has. */
export const isLocalName = (host: string): boolean =>
  !host.includes('.') ||
  host.includes(':') ||
  /\.(\d+|0x[\da-f]*|localhost|localdomain|local|internal|lan|svc|arpa)\.?$/i.test(host);
