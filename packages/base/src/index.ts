export { betasFor } from './anthropic-betas.ts';
export { authorityOf } from './authority.ts';
export { reportOwnErrors, runProgram } from './command-line.ts';
export { asksForDebugging, debug, DEBUG_VARIABLE, debugStack, framesOf, isDebugging, startDebugging } from './debug.ts';
export { decodeResponse } from './decode-response.ts';
export { exitCodeOf, FORWARDED_SIGNALS } from './exit-code.ts';
export { expandGlob, globToRegExp, isGlob } from './glob.ts';
export { installedFile, PROGRAM, VERSION } from './installation.ts';
export { keyVerdict, keyVerdictOf, type KeyVerdict } from './key-verdict.ts';
export { Keyring, type KeySettings, type RenewalReport } from './keyring.ts';
export { libcCall, loadKoffi, protectMemory, tryLock } from './libc.ts';
export { listen } from './listen.ts';
export { isLocalName } from './local-name.ts';
export { withoutLogins } from './logins.ts';
export { movePaths, type Move } from './move-paths.ts';
export { childrenOf, entriesOf, readSmallFile, statOf } from './optional-files.ts';
export { agentFor, proxyFor } from './outer-proxy.ts';
export {
  findProgram,
  findTrustedProgram,
  isWithin,
  isWithinAny,
  symlinksFollowed,
  linkTarget,
  realPath,
  requireProgram,
  searchPath,
  STANDARD_PATH,
  tracePath,
} from './paths.ts';
export { peekBody } from './peek-body.ts';
export { planKeyCommand, refuseKeyCommandIn, type KeyCommand, type PlannedKeyCommand } from './plan-key-command.ts';
export { listenPrivately, MAX_SOCKET_PATH_BYTES, removeStaleSocket } from './private-socket.ts';
export { birthOf, isAlive, signalQuietly, type ProcessIdentity } from './process-identity.ts';
export { allPids, PROCESS_GROUP, processStat, cameFromKeyboard } from './process-stat.ts';
export { parseProxyUrl, PROXY_VARIABLES, whenProxyRefuses } from './proxy-url.ts';
export { durationIn, parseDuration, parseWhole } from './quantities.ts';
export { runKeyCommand } from './run-key-command.ts';
export { say } from './say.ts';
export { SecretMask, type MaskStream } from './secret-mask.ts';
export { cleanSecret, holdsSecret, SHORTEST_SECRET, type SecretCheck } from './secret.ts';
export { SettingsDocument } from './settings-document.ts';
export { spawnExactly, type Descriptor } from './spawn-exactly.ts';
export { expandHome, homeOf, resolveStateDir, xdgFolder } from './state-dir.ts';
export { fillTemplate, readTemplate } from './templates.ts';
export { decodeText, printable, quoted, readTextFile, setting, shellWord, type Environment } from './text.ts';
export { uniqueSuffix } from './unique-suffix.ts';
export { attempt, describeError, errorCode, UsageError, UserError } from './user-error.ts';
export { announceWritable } from './writable-notes.ts';
export { ownTurn } from './own-turn.ts';
