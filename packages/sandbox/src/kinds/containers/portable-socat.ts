import { basename } from 'node:path';
import { findProgram, realPath, shellWord, STANDARD_PATH, type Environment } from '@llm-proxy/base';
import { execa } from 'execa';
import type { Mount } from '../../plan/sandbox.ts';

export interface PortableSocat {
  mounts: Mount[];
  /** A script that starts this socat in the container. */
  launcher: string;
}

/**
 * The host's socat, with its own loader and libraries, so that it runs in an image with any libc or none.
 * It comes from the system's folders only, since ldd may run the file that it is given.
 */
export async function portableSocat(folder: string): Promise<PortableSocat | undefined> {
  const system: Environment = { PATH: STANDARD_PATH.join(':') };
  const socat = findProgram('socat', system);
  if (!socat) return undefined;
  const { stdout = '' } = await execa('ldd', [socat], { env: system, extendEnv: false, reject: false });
  const libraries = [...stdout.matchAll(/(\/\S+) \(0x/g)].flatMap(([, path]) => path ?? []);
  const inside = (path: string): string => `${folder}/${basename(path)}`;
  const loader = libraries.find((path) => /^ld[-.\d]/.test(basename(path)));
  const words = [...(loader ? [inside(loader), '--library-path', folder] : []), inside(socat)];
  return {
    mounts: [...new Set([socat, ...libraries])].map((path) => ({
      source: realPath(path) ?? path,
      target: inside(path),
      writable: false,
    })),
    launcher: `#!/bin/sh\nunset LD_PRELOAD\nexec ${words.map(shellWord).join(' ')} "$@"\n`,
  };
}
