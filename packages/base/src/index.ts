export { reportOwnErrors, runProgram, say } from './command-line.ts';
export { protectMemory, tryLock } from './libc.ts';
export { listen } from './listen.ts';
export { outerProxyFor, parseProxyUrl, PROXY_VARIABLES } from './outer-proxy.ts';
export { parseDuration, parseWhole } from './quantities.ts';
export { cleanSecret, holdsSecret, SHORTEST_SECRET } from './secret.ts';
export { SecretMask } from './secret-mask.ts';
export { decodeText, printable, quoted, readTextFile, setting, type Environment } from './text.ts';
export { describeError, errorCode, UsageError, UserError } from './user-error.ts';
