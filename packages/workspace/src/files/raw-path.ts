import { dirname } from 'node:path';

/** A path with one character for each byte. A name need not be UTF-8, and one that is not must not slip past us. */
export type RawPath = string;

const NOT_ASCII = /[\x80-\uffff]/;

export const toRaw = (path: string): RawPath => (NOT_ASCII.test(path) ? Buffer.from(path).toString('latin1') : path);

export const fromRaw = (path: RawPath): string =>
  NOT_ASCII.test(path) ? Buffer.from(path, 'latin1').toString() : path;

/** In the form that `fs` takes. */
export const onDisk = (path: RawPath): string | Buffer => (NOT_ASCII.test(path) ? Buffer.from(path, 'latin1') : path);

/** Of a relative path, outermost first. */
export const foldersAbove = (path: RawPath): RawPath[] =>
  dirname(path) === '.' ? [] : [...foldersAbove(dirname(path)), dirname(path)];
