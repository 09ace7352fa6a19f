import { dirname } from 'node:path';

/** A path with one character for each byte. An agent could otherwise hide a file behind a name that is not UTF-8. */
export type RawPath = string;

const NOT_ASCII = /[\x80-\uffff]/;

export const toRaw = (path: string): RawPath => (NOT_ASCII.test(path) ? Buffer.from(path).toString('latin1') : path);

export const fromRaw = (path: RawPath): string =>
  NOT_ASCII.test(path) ? Buffer.from(path, 'latin1').toString() : path;

/** The path in the form that `fs` takes. */
export const onDisk = (path: RawPath): string | Buffer => (NOT_ASCII.test(path) ? Buffer.from(path, 'latin1') : path);

/** The folders above a relative path, outermost first. */
export const foldersAbove = (path: RawPath): RawPath[] =>
  dirname(path) === '.' ? [] : [...foldersAbove(dirname(path)), dirname(path)];
