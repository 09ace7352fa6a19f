// What the Landlock sandbox needs of the machine. Where it would be weaker than promised, it refuses.
import { readFileSync } from 'node:fs';
import { release } from 'node:os';
import { allPids, errorCode, UsageError, UserError, type Environment, type SecretCheck } from '@llm-proxy/base';
import { ABI, landlockAbi } from './ruleset.ts';
import { AUDIT_ARCHITECTURES } from './syscall-numbers.ts';

/** From this level on, Yama keeps even a parent from reading a process's memory. */
const YAMA_ADMIN_ONLY = 2;

const cannotRun = (why: string): UserError =>
  new UserError('sandbox_failed', `--sandbox landlock cannot run here: ${why}`);

/** Returns the version of Landlock to use. LLM_PROXY_LANDLOCK_ABI lowers it, to try what an older kernel would do. */
export function requireLandlock(env: Environment): number {
  if (!(process.arch in AUDIT_ARCHITECTURES)) throw cannotRun(`it needs x64 or arm64, and this is ${process.arch}.`);
  const abi = Math.min(kernelsAbi(), Number(env.LLM_PROXY_LANDLOCK_ABI) || Infinity);
  if (abi < ABI.renaming)
    throw cannotRun(`it needs Linux 5.19 or newer, and this is ${release()}. Use a newer kernel.`);
  if (Number(textOf('/proc/sys/kernel/yama/ptrace_scope')) >= YAMA_ADMIN_ONLY)
    throw cannotRun('it must read the memory of its own children. Set kernel.yama.ptrace_scope to 1.');
  return abi;
}

function kernelsAbi(): number {
  try {
    return landlockAbi();
  } catch (error) {
    if (errorCode(error) === 'EOPNOTSUPP')
      throw cannotRun("Landlock is turned off. Add landlock to the kernel's lsm= parameter.");
    throw cannotRun(
      'the kernel has no Landlock, or a seccomp profile hides it. It needs Linux 5.19 and, in a container, Docker 23 or containerd 1.7. gVisor has none.',
    );
  }
}

/** The command can read the command line of every process that we can. */
export async function refuseVisibleSecrets(checkSecrets: SecretCheck): Promise<void> {
  const pids = allPids();
  const holdsSecret = await checkSecrets(pids.map((pid) => textOf(`/proc/${pid}/cmdline`).replaceAll('\0', ' ')));
  const pid = pids[holdsSecret.indexOf(true)];
  if (pid !== undefined)
    throw new UsageError(
      `The command line of process ${pid} holds the key or an injected credential, and under Landlock the agent could read it. Pass it in a variable or a file.`,
    );
}

function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}
