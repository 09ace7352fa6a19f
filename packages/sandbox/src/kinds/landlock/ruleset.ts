// Landlock itself: which files the calling thread, and all that it starts, may use.
import { constants, fstatSync } from 'node:fs';
import { errorCode } from '@llm-proxy/base';
import {
  AT_FDCWD,
  forbidNewPrivileges,
  O_CLOEXEC,
  O_PATH,
  pathOfDescriptor,
  syscall,
  using,
  words32,
  words64,
} from './kernel.ts';
import type { FileRules } from './plan.ts';

const EXECUTE = 1 << 0;
const WRITE_FILE = 1 << 1;
const READ_FILE = 1 << 2;
const READ_DIR = 1 << 3;
const MAKE_CHAR = 1 << 6;
const MAKE_SOCK = 1 << 9;
const MAKE_BLOCK = 1 << 11;
const REFER = 1 << 13;
const TRUNCATE = 1 << 14;
const FOR_FILES = EXECUTE | WRITE_FILE | READ_FILE | TRUNCATE;
const BIND_AND_CONNECT_TCP = 3;
const ABSTRACT_SOCKETS_AND_SIGNALS = 3;
const CREATE_RULESET_VERSION = 1;
const RULE_PATH_BENEATH = 1;

const allRightsUpTo = (last: number): number => 2 * last - 1;

/** The version of Landlock that brought each feature. */
export const ABI = { renaming: 2, truncation: 3, network: 4, scopes: 6 };

/** The kernel's version of Landlock. It throws if there is none. */
export const landlockAbi = (): number => syscall('landlock_create_ruleset', 0, 0, CREATE_RULESET_VERSION);

/** `streams` are the descriptors that become the command's standard input, output and error. */
export function confineCommand(
  { readable, listable, writable, devices }: FileRules,
  abi: number,
  streams: number[],
): void {
  const handled = allRightsUpTo(abi >= ABI.truncation ? TRUNCATE : REFER);
  // The supervisor makes every connection, so the command itself needs no port.
  const attributes = words64(
    handled,
    abi >= ABI.network ? BIND_AND_CONNECT_TCP : 0,
    abi >= ABI.scopes ? ABSTRACT_SOCKETS_AND_SIGNALS : 0,
  );
  restrict(attributes, (ruleset) => {
    for (const path of readable) allow(ruleset, path, EXECUTE | READ_FILE | READ_DIR);
    for (const path of listable) allow(ruleset, path, READ_DIR);
    for (const path of writable) allow(ruleset, path, handled & ~(MAKE_CHAR | MAKE_BLOCK));
    for (const path of devices) allow(ruleset, path, READ_FILE | WRITE_FILE);
    // So that /dev/stdin and its like can be opened when they are a file or a terminal.
    for (const fd of streams) allowStream(ruleset, fd, fd === 0 ? READ_FILE : handled & (WRITE_FILE | TRUNCATE));
  });
}

/** The supervisor binds Unix sockets for the command. The kernel then refuses any path that the command cannot write. */
export function confineSupervisor(writable: string[]): void {
  // Without REFER, the command, which inherits this, could move no file between folders.
  restrict(words64(MAKE_SOCK | REFER, 0, 0), (ruleset) => {
    for (const path of writable) allow(ruleset, path, MAKE_SOCK | REFER);
  });
}

function restrict(attributes: Buffer, addRules: (ruleset: number) => void): void {
  using(syscall('landlock_create_ruleset', attributes, attributes.length, 0), (ruleset) => {
    addRules(ruleset);
    forbidNewPrivileges();
    syscall('landlock_restrict_self', ruleset, 0);
  });
}

/** A rule holds for a file, or for all beneath a folder. A link is not followed, so a rule for one allows nothing. */
function allow(ruleset: number, path: string, access: number, flags = constants.O_NOFOLLOW): void {
  try {
    using(syscall('openat', AT_FDCWD, path, O_PATH | O_CLOEXEC | flags), (fd) => {
      const allowed = fstatSync(fd).isDirectory() ? access : access & FOR_FILES;
      if (allowed !== 0) syscall('landlock_add_rule', ruleset, RULE_PATH_BENEATH, words32(allowed, 0, fd), 0);
    });
  } catch (error) {
    // Without its rule, a path is closed.
    if (!['ENOENT', 'EACCES', 'ENOTDIR'].includes(errorCode(error) ?? '')) throw error;
  }
}

function allowStream(ruleset: number, fd: number, access: number): void {
  const stats = fstatSync(fd);
  // A file with no name may lie in memory, where Landlock takes no rule and needs none.
  if ((stats.isFile() && stats.nlink > 0) || stats.isCharacterDevice()) allow(ruleset, pathOfDescriptor(fd), access, 0);
}
