// What a command may ask of the kernel. Landlock confines which files it opens, and this table confines the rest.
//
// For each system call the first row that matches decides. A call that no row matches fails with ENOSYS, as on a kernel
// that lacks it. That closes io_uring, mounts, namespaces, key rings, BPF, System V IPC, `openat2`, `clone3`,
// `pidfd_getfd`, and whatever a later kernel adds.
//
// A row sees only the call's registers, which the command cannot change once it has made the call. Where the decision
// depends on its memory, the supervisor makes the call in its place.
import type { SyscallName } from './syscall-numbers.ts';

/** `ignore` reports success and does nothing. An errno's name fails the call. */
export type Verdict = 'allow' | 'supervise' | 'ignore' | 'EPERM' | 'ENOSYS' | 'ENOTTY' | 'ENOPROTOOPT' | 'EOPNOTSUPP';

/** Arguments count from 0. Only the low 32 bits are compared, as the kernel does, except by `isNull`. */
export type Condition = { argument: number; mask?: number; isOneOf: number[] } | { argument: number; isNull: true };

export interface Row {
  /** The threat that the row meets, or why there is none. */
  why: string;
  calls: SyscallName[];
  when?: Condition[];
  verdict: Verdict;
}

const calls = (names: string): SyscallName[] => names.trim().split(/\s+/) as SyscallName[];
const argumentIs = (argument: number, ...isOneOf: number[]): Condition => ({ argument, isOneOf });
const bitsAre = (argument: number, mask: number, ...isOneOf: number[]): Condition => ({ argument, mask, isOneOf });
const hasFlag = (argument: number, flag: number): Condition => bitsAre(argument, flag, flag);
const lacksFlags = (argument: number, flags: number): Condition => bitsAre(argument, flags, 0);
const valuesOf = (argument: number, named: Record<string, number>): Condition =>
  argumentIs(argument, ...Object.values(named));

const AF_UNIX = 1;
const SOCK_STREAM = 1;
const SOCK_SEQPACKET = 5;
const SOCK_TYPE_MASK = 0xf;
const IPPROTO_IP = 0;
const SOL_SOCKET = 1;
const IPPROTO_TCP = 6;
const IPPROTO_IPV6 = 41;
const SO_REUSEPORT = 15;
const MSG_FASTOPEN = 0x20000000;
const O_RDONLY = 0;
const O_NO_ACCESS = 3;
const O_ACCMODE = 3;
const O_TRUNC = 0x200;
const CLONE_NEW_NAMESPACES = 0x7e020000;
const SECCOMP_FILTER_FLAG_NEW_LISTENER = 8;
const PR_SET_DUMPABLE = 4;
const F_SETOWN = 8;
const F_SETOWN_EX = 15;
const PRIO_PROCESS = 0;
const IOPRIO_WHO_PROCESS = 1;
const TIOCGPTPEER = 0x5441;
export const RLIMIT_LOCKS = 10;

// prettier-ignore
const SOCKET_OPTIONS = {
  SO_REUSEADDR: 2, SO_SNDBUF: 7, SO_RCVBUF: 8, SO_KEEPALIVE: 9, SO_OOBINLINE: 10, SO_LINGER: 13, SO_PASSCRED: 16,
  SO_RCVLOWAT: 18, SO_RCVTIMEO: 20, SO_SNDTIMEO: 21, SO_RCVTIMEO_NEW: 66, SO_SNDTIMEO_NEW: 67, SO_BROADCAST: 6,
};
// prettier-ignore
const TCP_OPTIONS = {
  TCP_NODELAY: 1, TCP_MAXSEG: 2, TCP_CORK: 3, TCP_KEEPIDLE: 4, TCP_KEEPINTVL: 5, TCP_KEEPCNT: 6, TCP_DEFER_ACCEPT: 9,
  TCP_QUICKACK: 12, TCP_USER_TIMEOUT: 18, TCP_NOTSENT_LOWAT: 25,
};
const IP_OPTIONS = { IP_TOS: 1, IP_TTL: 2, IP_BIND_ADDRESS_NO_PORT: 24, IP_MULTICAST_ALL: 49 };
const IPV6_OPTIONS = { IPV6_UNICAST_HOPS: 16, IPV6_V6ONLY: 26, IPV6_TCLASS: 67 };
// prettier-ignore
const IOCTLS = {
  TCGETS: 0x5401, TCSETS: 0x5402, TCSETSW: 0x5403, TCSETSF: 0x5404, TCSBRK: 0x5409, TCXONC: 0x540a, TCFLSH: 0x540b,
  TCGETS2: 0x802c542a, TCSETS2: 0x402c542b, TCSETSW2: 0x402c542c, TCSETSF2: 0x402c542d,
  TIOCSCTTY: 0x540e, TIOCGPGRP: 0x540f, TIOCSPGRP: 0x5410, TIOCOUTQ: 0x5411, TIOCGWINSZ: 0x5413, TIOCSWINSZ: 0x5414,
  TIOCPKT: 0x5420, TIOCNOTTY: 0x5422, TIOCGSID: 0x5429, TIOCGPTN: 0x80045430, TIOCSPTLCK: 0x40045431,
  FIONREAD: 0x541b, FIONBIO: 0x5421, FIONCLEX: 0x5450, FIOCLEX: 0x5451, FIOASYNC: 0x5452, FICLONE: 0x40049409,
  SIOCATMARK: 0x8905, SIOCGIFNAME: 0x8910, SIOCGIFCONF: 0x8912, SIOCGIFFLAGS: 0x8913, SIOCGIFADDR: 0x8915,
  SIOCGIFBRDADDR: 0x8919, SIOCGIFNETMASK: 0x891b, SIOCGIFMTU: 0x8921, SIOCGIFHWADDR: 0x8927, SIOCGIFINDEX: 0x8933,
};

// prettier-ignore
const NETWORK: Row[] = [
  { why: "A connection could reach the network, or the job's services.",
    calls: calls('socket bind listen connect'), verdict: 'supervise' },
  { why: 'Such a pair can reach only itself.',
    calls: ['socketpair'], when: [argumentIs(0, AF_UNIX), bitsAre(1, SOCK_TYPE_MASK, SOCK_STREAM, SOCK_SEQPACKET)], verdict: 'allow' },
  { why: 'A pair of datagram sockets could send to any path.',
    calls: ['socketpair'], verdict: 'supervise' },
  { why: 'Without MSG_FASTOPEN, a stream socket ignores the address in these calls.',
    calls: calls('sendto sendmmsg'), when: [lacksFlags(3, MSG_FASTOPEN)], verdict: 'allow' },
  { why: 'The same.',
    calls: ['sendmsg'], when: [lacksFlags(2, MSG_FASTOPEN)], verdict: 'allow' },
  { why: 'TCP Fast Open connects without `connect`.',
    calls: calls('sendto sendmsg sendmmsg'), verdict: 'EOPNOTSUPP' },
  { why: "A port that is shared with a service of the job would share its connections.",
    calls: ['setsockopt'], when: [argumentIs(1, SOL_SOCKET), argumentIs(2, SO_REUSEPORT)], verdict: 'ignore' },
  ...([[SOL_SOCKET, SOCKET_OPTIONS], [IPPROTO_TCP, TCP_OPTIONS], [IPPROTO_IP, IP_OPTIONS], [IPPROTO_IPV6, IPV6_OPTIONS]] as const)
    .map(([level, options]): Row => ({ why: 'These do not change where packets go.',
      calls: ['setsockopt'], when: [argumentIs(1, level), valuesOf(2, options)], verdict: 'allow' })),
  { why: 'Other options choose a device or a route, or delay the handshake until after our check.',
    calls: ['setsockopt'], verdict: 'ENOPROTOOPT' },
  { why: 'They act on a socket that the supervisor has made.',
    calls: calls('accept accept4 getsockname getpeername getsockopt recvfrom recvmsg recvmmsg shutdown'), verdict: 'allow' },
];

// prettier-ignore
const FILES: Row[] = [
  { why: 'Landlock does not check an open that asks for no access, nor before Linux 6.2 one that only truncates.',
    calls: ['open'], when: [bitsAre(1, O_ACCMODE | O_TRUNC, O_RDONLY | O_TRUNC, O_NO_ACCESS, O_NO_ACCESS | O_TRUNC)], verdict: 'EPERM' },
  { why: 'The same.',
    calls: ['openat'], when: [bitsAre(2, O_ACCMODE | O_TRUNC, O_RDONLY | O_TRUNC, O_NO_ACCESS, O_NO_ACCESS | O_TRUNC)], verdict: 'EPERM' },
  { why: "Landlock would let the command change the mode, owner, times or length of any of the user's files.",
    calls: calls(`chmod fchmod fchmodat fchmodat2 chown fchown lchown fchownat utime utimes futimesat utimensat truncate`),
    verdict: 'supervise' },
  { why: "Landlock would let it read and write the extended attributes of any of the user's files.",
    calls: calls(`getxattr lgetxattr fgetxattr listxattr llistxattr flistxattr setxattr lsetxattr fsetxattr removexattr
      lremovexattr fremovexattr`), verdict: 'EOPNOTSUPP' },
  { why: "/dev/pts is closed, as it holds the user's other terminals. The supervisor opens the command's own.",
    calls: ['ioctl'], when: [argumentIs(1, TIOCGPTPEER)], verdict: 'supervise' },
  { why: 'These act on its own terminals and descriptors.',
    calls: ['ioctl'], when: [valuesOf(1, IOCTLS)], verdict: 'allow' },
  { why: "Others type into the user's terminal, or change a file that is only open for reading.",
    calls: ['ioctl'], verdict: 'ENOTTY' },
  { why: 'Landlock checks these.',
    calls: calls(`open openat creat mkdir mkdirat mknod mknodat rmdir unlink unlinkat link linkat symlink symlinkat rename
      renameat renameat2 execve execveat`), verdict: 'allow' },
  { why: "These show a file's name, size and times, and never what it holds.",
    calls: calls(`stat lstat fstat newfstatat statx statfs fstatfs access faccessat faccessat2 readlink readlinkat getcwd
      chdir fchdir inotify_init inotify_init1 inotify_add_watch inotify_rm_watch`), verdict: 'allow' },
  { why: 'They act on a descriptor that it has.',
    calls: calls(`read write readv writev pread64 pwrite64 preadv pwritev preadv2 pwritev2 lseek close close_range dup dup2
      dup3 pipe pipe2 getdents getdents64 fcntl flock ftruncate fallocate fadvise64 readahead fsync fdatasync sync syncfs
      sync_file_range sendfile splice tee vmsplice copy_file_range memfd_create eventfd eventfd2 signalfd signalfd4 poll
      ppoll select pselect6 epoll_create epoll_create1 epoll_ctl epoll_wait epoll_pwait epoll_pwait2 io_setup io_destroy
      io_submit io_cancel io_getevents`), verdict: 'allow' },
];

// prettier-ignore
const PROCESSES: Row[] = [
  { why: 'A new process stays in the sandbox.',
    calls: ['clone'], when: [lacksFlags(0, CLONE_NEW_NAMESPACES)], verdict: 'allow' },
  { why: 'In a new namespace it would have capabilities.',
    calls: ['clone'], verdict: 'EPERM' },
  { why: 'If the supervisor died, a listener of its own could take over and allow everything.',
    calls: ['seccomp'], when: [hasFlag(1, SECCOMP_FILTER_FLAG_NEW_LISTENER)], verdict: 'EPERM' },
  { why: 'The supervisor could no longer read its arguments.',
    calls: ['prctl'], when: [argumentIs(0, PR_SET_DUMPABLE)], verdict: 'ignore' },
  { why: 'It only reads a limit.',
    calls: ['prlimit64'], when: [{ argument: 2, isNull: true }], verdict: 'allow' },
  { why: "This limit is the mark by which the sandbox's processes are found and ended.",
    calls: ['prlimit64'], when: [argumentIs(1, RLIMIT_LOCKS)], verdict: 'EPERM' },
  { why: 'The same.',
    calls: ['setrlimit'], when: [argumentIs(0, RLIMIT_LOCKS)], verdict: 'EPERM' },
  { why: 'With 0 for a pid, they change the caller.',
    calls: calls('prlimit64 sched_setaffinity sched_setscheduler sched_setparam sched_setattr'), when: [argumentIs(0, 0)], verdict: 'allow' },
  { why: 'The same.',
    calls: ['setpriority'], when: [argumentIs(0, PRIO_PROCESS), argumentIs(1, 0)], verdict: 'allow' },
  { why: 'The same.',
    calls: ['ioprio_set'], when: [argumentIs(0, IOPRIO_WHO_PROCESS), argumentIs(1, 0)], verdict: 'allow' },
  { why: "With another pid they could starve or end the user's other processes, the proxy too.",
    calls: calls('prlimit64 sched_setaffinity sched_setscheduler sched_setparam sched_setattr setpriority ioprio_set'), verdict: 'EPERM' },
  { why: "Landlock keeps these to the sandbox's own processes. For signals on an older kernel, see OLD_SIGNALS.",
    calls: calls(`ptrace process_vm_readv process_vm_writev kill tkill tgkill rt_sigqueueinfo rt_tgsigqueueinfo pidfd_open
      pidfd_send_signal setpgid`), verdict: 'allow' },
  { why: 'They can only confine it further, since it has no capabilities and can gain none.',
    calls: calls(`seccomp prctl landlock_create_ruleset landlock_add_rule landlock_restrict_self capget capset setrlimit setuid
      setgid setreuid setregid setresuid setresgid setfsuid setfsgid setgroups`), verdict: 'allow' },
  { why: 'They act on its own memory, threads, timers and children, or only read.',
    calls: calls(`brk mmap munmap mremap mprotect madvise mincore msync mlock mlock2 munlock mlockall munlockall mseal
      membarrier mbind get_mempolicy set_mempolicy pkey_alloc pkey_free pkey_mprotect map_shadow_stack
      fork vfork exit exit_group wait4 waitid futex futex_waitv set_robust_list set_tid_address rseq arch_prctl personality
      rt_sigaction rt_sigprocmask rt_sigreturn rt_sigpending rt_sigsuspend rt_sigtimedwait sigaltstack restart_syscall
      pause alarm getitimer setitimer nanosleep clock_nanosleep clock_gettime clock_getres gettimeofday time times
      timer_create timer_delete timer_settime timer_gettime timer_getoverrun timerfd_create timerfd_settime timerfd_gettime
      getpid getppid gettid getpgid getpgrp getsid setsid getuid geteuid getgid getegid getresuid getresgid getgroups umask
      getrlimit getrusage getpriority ioprio_get getcpu getrandom uname sysinfo sched_yield sched_getaffinity
      sched_getscheduler sched_getparam sched_getattr sched_get_priority_max sched_get_priority_min sched_rr_get_interval`),
    verdict: 'allow' },
];

/** Before Linux 6.12, Landlock lets a command signal any process of its user. These rows then come first. */
// prettier-ignore
const OLD_SIGNALS: Row[] = [
  { why: "It could end the job's processes, or join their group and signal that.",
    calls: calls('kill tkill tgkill setpgid'), verdict: 'supervise' },
  { why: 'These send signals too, and programs do without them.',
    calls: calls('rt_sigqueueinfo rt_tgsigqueueinfo pidfd_send_signal'), verdict: 'ENOSYS' },
  { why: "A descriptor's owner is sent a signal when it is ready.",
    calls: ['fcntl'], when: [argumentIs(1, F_SETOWN, F_SETOWN_EX)], verdict: 'EPERM' },
];

export const policyFor = ({ scopesSignals }: { scopesSignals: boolean }): Row[] => [
  ...(scopesSignals ? [] : OLD_SIGNALS),
  ...NETWORK,
  ...FILES,
  ...PROCESSES,
];
