// A sandbox gets stdin, stdout and stderr, and no other descriptor: an open folder or socket would be a way out.
import { linkTarget, UsageError } from '@llm-proxy/base';

/** Those that a POSIX shell can name. CI runners leave higher ones open by accident. */
const SHELL_DESCRIPTORS = [3, 4, 5, 6, 7, 8, 9];
const DESCRIPTOR_PATH = /(?:^|[=@])(\/(?:dev|proc\/self)\/fd\/(\d+))$/;
const CURE = 'Pipe the text to stdin, or put it in a file in the working folder.';

const targetOf = (descriptor: number | string): string => linkTarget(`/proc/self/fd/${descriptor}`) ?? '';

/** The shell turns `<(...)` into such a path. */
export function refuseDescriptorPaths(command: string[]): void {
  for (const word of command) {
    const [, path, descriptor = 0] = DESCRIPTOR_PATH.exec(word) ?? [];
    if (Number(descriptor) > 2 && targetOf(descriptor))
      throw new UsageError(`${path}, as from <(...), cannot be passed into the sandbox. ${CURE}`);
  }
}

/** Warnings for redirections such as `3<file`. `flagValues` are those of our own flags, which may have read from one. */
export function warningsForDescriptors(flagValues: unknown[]): string[] {
  const targets = [0, 1, 2, ...SHELL_DESCRIPTORS, 10].map(targetOf);
  const isFromShell = (descriptor: number): boolean => {
    const target = targetOf(descriptor);
    // Node's own are sockets, devices, the kernel's objects, and pipes of which it holds both ends.
    const isFileOrPipe = /^(pipe:|\/(?!dev\/))/.test(target);
    return isFileOrPipe && targets.filter((other) => other === target).length === 1;
  };
  const isForUs = (descriptor: number): boolean =>
    flagValues.some((value) => String(value).endsWith(`/fd/${descriptor}`));
  return SHELL_DESCRIPTORS.filter((descriptor) => isFromShell(descriptor) && !isForUs(descriptor)).map(
    (descriptor) => `The open descriptor ${descriptor} is not passed into the sandbox. ${CURE}`,
  );
}
