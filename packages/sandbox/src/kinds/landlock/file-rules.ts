// Turns a sandbox's layers into Landlock's rules. A rule opens all beneath a folder, and nothing can be closed again
// below it. So a folder with a masked path in it gets a rule for each of its other entries instead.
import { join, relative } from 'node:path';
import {
  entriesOf,
  isWithin,
  isWithinAny,
  quoted,
  readSmallFile,
  realPath,
  statOf,
  UsageError,
  type SecretCheck,
} from '@llm-proxy/base';
import type { Layer, Mount } from '../../plan/sandbox.ts';
import type { FileRules } from './plan.ts';

const DEVICES = ['null', 'zero', 'full', 'random', 'urandom', 'tty', 'ptmx'].map((name) => `/dev/${name}`);
/**
 * A process needs its own part of /proc, and a rule cannot name the pids to come. The folders in /sys tell programs how
 * many processors and how much memory they have.
 */
const KERNEL_FOLDERS = ['/proc', '/sys/devices/system/cpu', '/sys/fs/cgroup'];
/** The job's own files. A program that finds one and cannot read it complains, or fails. */
const ETC_FILES = 'passwd group hosts host.conf nsswitch.conf gai.conf profile bash.bashrc'
  .split(' ')
  .map((name) => `/etc/${name}`);
const SETS_A_SECRET = /(token|secret|pass|key|auth|credential)\w*=|:\/\/[^\s/]+@/i;

/** A CI image may export a login in its shell's start-up files. Such a file stays closed. */
export async function harmlessEtcFiles(checkSecrets: SecretCheck): Promise<string[]> {
  const texts = ETC_FILES.map((path) => readSmallFile(path));
  const holdsOurs = await checkSecrets(texts.map((text) => text ?? ''));
  const isHarmless = (text: string | undefined): boolean => text !== undefined && !SETS_A_SECRET.test(text);
  return ETC_FILES.filter((_path, index) => !holdsOurs[index] && isHarmless(texts[index]));
}

/** `ownFolder` is ours, and the command may write in it. */
export function fileRulesFor(layers: Layer[], ownFolder: string, etcFiles: string[]): FileRules {
  const shown = layers.filter((layer): layer is Mount => isShown(layer, layers));
  const rules: FileRules = {
    readable: realPathsOf([...KERNEL_FOLDERS, ...etcFiles]),
    listable: [],
    writable: [ownFolder],
    devices: realPathsOf(DEVICES),
  };
  for (const mount of shown) {
    const closed = closedPathsIn(mount, layers);
    if (!mount.writable) allowReading(mount.source, closed, rules);
    else if (closed.length === 0) rules.writable.push(mount.source);
    else throw cannotGuard(closed[0] ?? '', mount.source);
  }
  return rules;
}

export const cannotGuard = (path: string, mount: string): UsageError =>
  new UsageError(
    `Landlock cannot guard ${quoted(path)} inside the writable --mount ${quoted(mount)}. Mount a narrower folder, or leave out :rw.`,
  );

const realPathsOf = (paths: string[]): string[] => paths.flatMap((path) => realPath(path) ?? []);

/** The layer in which another lies. Parents come first in `layers`. */
const parentOf = (layer: Layer, layers: Layer[]): Layer | undefined =>
  layers.findLast((other) => other.target !== layer.target && isWithin(layer.target, other.target));

/** The host's path that a layer would cover, if it lies in a mount. */
function coveredBy(layer: Layer, layers: Layer[]): string | undefined {
  const parent = parentOf(layer, layers);
  return parent?.source && join(parent.source, relative(parent.target, layer.target));
}

/** A mask, or a substitute for a path of the host, shows nothing here. It only closes that path. */
function isShown(layer: Layer, layers: Layer[]): boolean {
  if (layer.source === undefined || layer.role === 'mask') return false;
  const covered = coveredBy(layer, layers);
  return covered === undefined || realPath(covered) === layer.source;
}

/** The paths in a mount at which the layers on it show something else, or allow less. */
function closedPathsIn(mount: Mount, layers: Layer[]): string[] {
  const allowsAsMuch = (layer: Layer): boolean =>
    isShown(layer, layers) && (!mount.writable || (layer as Mount).writable);
  return layers
    .filter((layer) => isWithin(layer.target, mount.target) && layer !== mount && !allowsAsMuch(layer))
    .map((layer) => join(mount.source, relative(mount.target, layer.target)));
}

function allowReading(path: string, closed: string[], rules: FileRules): void {
  if (isWithinAny(path, closed)) return;
  const closedBelow = closed.filter((each) => isWithin(each, path));
  if (closedBelow.length === 0) {
    rules.readable.push(path);
    return;
  }

  // The right to list would reach into a closed folder too, where a name may be the secret.
  if (!closedBelow.some((each) => statOf(each)?.isDirectory())) rules.listable.push(path);
  for (const entry of entriesOf(path))
    if (!entry.isSymbolicLink()) allowReading(join(path, entry.name), closedBelow, rules);
}
