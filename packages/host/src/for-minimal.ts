// The part of this package that the minimal proxy reuses.
export { Forwarder, KEEP_ALIVE } from './upstream/forwarder.ts';
export { readBody } from './read-body.ts';
