import { fileURLToPath } from 'node:url';
import manifest from '../../../package.json' with { type: 'json' };

export const PROGRAM = 'llm-proxy-manager';
export const VERSION: string = manifest.version;

/** A file of the installed package. This code runs from a bundle in dist/, one folder below the package's root. */
export const installedFile = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));
