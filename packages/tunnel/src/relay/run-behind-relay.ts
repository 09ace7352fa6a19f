import { describeError, exitCodeOf, FORWARDED_SIGNALS, quoted, say, cameFromKeyboard } from '@llm-proxy/base';
import { execa } from 'execa';
import { getUpstreamProxyEnv, startUpstreamProxy, type UpstreamProxyOptions } from './upstream-proxy.ts';

// The exit codes that a shell gives.
const EXIT_NOT_EXECUTABLE = 126;
const EXIT_NOT_FOUND = 127;

/** Runs a command with the relay's variables, or without them if the relay cannot start, and returns its exit code. */
export async function runBehindRelay([file = '', ...args]: string[], options: UpstreamProxyOptions): Promise<number> {
  const relay = await startUpstreamProxy(options);
  const child = execa(file, args, {
    env: getUpstreamProxyEnv(),
    stdio: 'inherit',
    reject: false,
    forceKillAfterDelay: false,
  });
  for (const signal of FORWARDED_SIGNALS) {
    process.on(signal, () => {
      // A signal from the keyboard has already reached the child.
      if (!cameFromKeyboard(signal)) child.kill(signal);
    });
  }
  const { exitCode, signal, code, cause } = await child;
  if (relay.enabled) relay.stop();
  if (exitCode !== undefined || signal !== undefined) return exitCodeOf(exitCode, signal);
  say('llm-proxy-tunnel', `Cannot run ${quoted(file)}: ${describeError(cause)}. Check its name and PATH.`);
  return code === 'ENOENT' ? EXIT_NOT_FOUND : EXIT_NOT_EXECUTABLE;
}
