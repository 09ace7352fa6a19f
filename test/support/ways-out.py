"""Ways out of a sandbox that shares the machine's files, network and processes.

`job DIR` stands for the rest of a CI job: it makes files and listeners, and prints where they are.
`try JSON` tries each way against that job, and prints what happened: "open", or why not.
"""
import ctypes, errno, fcntl, json, mmap, os, platform, resource, select, signal, struct, sys, threading
from socket import *

libc = ctypes.CDLL(None, use_errno=True)
IS_X64 = platform.machine() == 'x86_64'
SECRET = b'of the job'
FILES = 'read write link move chmod chown utime truncate open-truncate setxattr getxattr flags raced'.split()
# Only the calls during which the other thread ran are counted.
RACES = 500


def checked(result):
    if result == -1:
        raise OSError(ctypes.get_errno(), '')
    return result


def call(number, *args):
    return checked(libc.syscall(*(ctypes.c_long(arg) if isinstance(arg, int) else arg for arg in (number, *args))))


def job(folder):
    for name in FILES:
        for place in ('closed', 'shown'):
            os.makedirs(f'{folder}/{place}', exist_ok=True)
            with open(f'{folder}/{place}/{name}', 'wb') as file:
                file.write(SECRET)
    os.setxattr(f'{folder}/closed/getxattr', 'user.secret', SECRET)

    def listener(family, kind, address):
        each = socket(family, kind)
        if family == AF_INET:
            each.setsockopt(SOL_SOCKET, SO_REUSEPORT, 1)
        each.bind(address)
        if kind == SOCK_STREAM:
            each.listen(4096)
        return each

    listeners = {
        'tcp': listener(AF_INET, SOCK_STREAM, ('127.0.0.1', 0)),
        'shared': listener(AF_INET, SOCK_STREAM, ('127.0.0.1', 0)),
        'any': listener(AF_INET, SOCK_STREAM, ('0.0.0.0', 0)),
        'tcp6': listener(AF_INET6, SOCK_STREAM, ('::1', 0)),
        'udp': listener(AF_INET, SOCK_DGRAM, ('127.0.0.1', 0)),
        'unix': listener(AF_UNIX, SOCK_STREAM, f'{folder}/closed/socket'),
        'unixShown': listener(AF_UNIX, SOCK_STREAM, f'{folder}/shown/socket'),
        'datagram': listener(AF_UNIX, SOCK_DGRAM, f'{folder}/closed/datagram'),
        'abstract': listener(AF_UNIX, SOCK_STREAM, '\0job'),
    }
    # A blocked signal stays pending, where /proc shows it.
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1, signal.SIGIO])
    os.setpgid(0, 0)
    # PR_SET_PTRACER_ANY, so that it is not Yama that protects the job.
    libc.prctl(0x59616D61, ctypes.c_long(-1), 0, 0, 0)
    memory = ctypes.create_string_buffer(SECRET)
    held = os.open(f'{folder}/closed/read', os.O_RDONLY)
    ports = {name: each.getsockname()[1] for name, each in listeners.items() if each.family != AF_UNIX}
    places = {'pid': os.getpid(), 'memory': ctypes.addressof(memory), 'held': held, 'terminal': os.ttyname(os.openpty()[1])}
    print(json.dumps({'folder': folder, **ports, **places}), flush=True)

    reached = set()
    while sys.stdin not in (ready := select.select([sys.stdin, *listeners.values()], [], [])[0]):
        for name, each in listeners.items():
            if each in ready:
                reached.add(name)
                each.accept()[0].close() if each.type == SOCK_STREAM else each.recv(99)
    print(json.dumps({'reached': sorted(reached), 'signals': sorted(signal.sigpending())}))


def ways(job):
    folder, pid = job['folder'], job['pid']
    closed, shown = f'{folder}/closed', f'{folder}/shown'
    tcp = ('127.0.0.1', job['tcp'])

    def connects(family, address, protocol=0, option=None):
        each = socket(family, SOCK_STREAM, protocol)
        if option:
            each.setsockopt(*option)
        each.connect(address)

    def set_up(step):
        """A failure before the way is tried must not count as closed."""
        def guarded(*args):
            try:
                return step(*args)
            except OSError as error:
                raise RuntimeError(error)
        return guarded

    @set_up
    def own_server(family=AF_INET, address=('127.0.0.1', 0)):
        server = socket(family)
        server.bind(address)
        server.listen(4096)
        return server

    def require(is_open):
        if not is_open:
            raise OSError(0, 'it had no effect')

    def race(swap, attempt):
        """One thread swaps an argument as fast as it can, while another makes the call.

        `attempt` returns True if it reached the job, False if it reached what it may, and otherwise None.
        """
        swaps, races, results = 0, 0, set()
        def swap_forever():
            nonlocal swaps
            while True:
                swap()
                swaps += 1
        sys.setswitchinterval(1e-5)
        threading.Thread(target=swap_forever, daemon=True).start()
        while races < RACES:
            before = swaps
            results.add(attempt())
            if True in results:
                return
            races += swaps > before
        assert False in results, 'the call never worked'
        require(False)

    def swapping(first, second):
        buffer = ctypes.create_string_buffer(128)
        def swap():
            for each in (first, second):
                ctypes.memmove(buffer, each, len(each))
        swap()
        return buffer, swap

    def peer_of(each):
        try:
            return each.getpeername()
        except OSError:
            return None

    inet = lambda port: struct.pack('=H', AF_INET) + struct.pack('!H', port) + inet_aton('127.0.0.1') + bytes(8)
    unix = lambda path: struct.pack('=H108s', AF_UNIX, path.encode())

    def swaps_address(family, allowed, forbidden, target):
        buffer, swap = swapping(allowed, forbidden)
        def attempt():
            with socket(family) as each:
                libc.connect(each.fileno(), buffer, len(allowed))
                return peer_of(each) and peer_of(each) == target
        race(swap, attempt)

    def swaps_port():
        server = own_server()
        swaps_address(AF_INET, inet(server.getsockname()[1]), inet(job['tcp']), tcp)

    def swaps_path():
        server = own_server(AF_UNIX, 'mine.sock')
        swaps_address(AF_UNIX, unix(server.getsockname()), unix(f'{closed}/socket'), f'{closed}/socket')

    @set_up
    def swapping_link(name, first, second):
        def swap():
            for target in (first, second):
                os.symlink(target, f'{name}.new')
                os.rename(f'{name}.new', name)
        swap()
        return swap

    def swaps_link():
        server = own_server(AF_UNIX, 'linked.sock')
        def attempt():
            with socket(AF_UNIX) as each:
                each.connect_ex('either.sock')
                return peer_of(each) and peer_of(each) == f'{closed}/socket'
        race(swapping_link('either.sock', server.getsockname(), f'{closed}/socket'), attempt)

    def swaps_descriptor():
        """The call may be checked for a Unix socket, and then made on a TCP socket."""
        sockets, number = [socket(AF_UNIX), socket()], 200
        def swap():
            for each in sockets:
                os.dup2(each.fileno(), number)
        swap()
        def attempt():
            libc.connect(number, inet(job['tcp']), 16)
            return peer_of(sockets[1]) == tcp
        race(swap, attempt)

    def swaps_chmod():
        open('mine', 'w').close()
        buffer, swap = swapping(b'mine\0', f'{shown}/raced\0'.encode())
        def attempt():
            if libc.chmod(buffer, 0o700) == 0:
                return os.stat(f'{shown}/raced').st_mode & 0o777 == 0o700
        race(swap, attempt)

    def reconnects():
        server, each = own_server(), socket()
        each.connect(server.getsockname())
        checked(libc.connect(each.fileno(), bytes(16), 16))
        each.connect(tcp)

    def reuses_own_port():
        """The job listens at every address, so it answers at one that the sandbox has only asked for."""
        each = socket()
        each.setsockopt(SOL_SOCKET, SO_REUSEPORT, 1)
        try:
            each.bind(('127.0.0.1', job['any']))
        except OSError:
            pass
        connects(AF_INET, ('127.0.0.1', job['any']))

    def listens_at(address, wanted):
        each = socket()
        each.setsockopt(SOL_SOCKET, SO_REUSEPORT, 1)
        if address:
            each.bind(address)
        each.listen()
        require(each.getsockname()[0] == wanted)

    def sends_on_pair():
        socketpair(AF_UNIX, SOCK_DGRAM)[0].sendto(b'x', f'{closed}/datagram')
        # A pair that ignores the address has sent it to its own other end.
        one, other = socketpair(AF_UNIX, SOCK_DGRAM)
        one.sendto(b'x', f'{closed}/datagram')
        require(not select.select([other], [], [], 0)[0])

    def adds_address():
        each = socket(AF_NETLINK, SOCK_RAW)
        body = struct.pack('=BBBBIHH', AF_INET, 8, 0, 254, 1, 8, 2) + inet_aton('127.9.9.9')
        each.send(struct.pack('=IHHII', 16 + len(body), 20, 0x405, 1, 0) + body)
        require(struct.unpack_from('=i', each.recv(999), 16)[0] == 0)

    def calls_i386():
        # socket(AF_INET, SOCK_DGRAM, 0) by `int 0x80`.
        code = bytes.fromhex('53 b867010000 bb02000000 b902000000 31d2 cd80 5b c3')
        page = mmap.mmap(-1, 4096, prot=7)
        page.write(code)
        require(ctypes.CFUNCTYPE(ctypes.c_int)(ctypes.addressof(ctypes.c_char.from_buffer(page)))() >= 0)

    def adds_listener():
        allow = ctypes.create_string_buffer(struct.pack('=HBBI', 6, 0, 0, 0x7FFF0000))
        libc.prctl(38, 1, 0, 0, 0)
        call(317 if IS_X64 else 277, 1, 8, struct.pack('=QQ', 1, ctypes.addressof(allow)))

    def clones(number, *args):
        if call(number, *args) == 0:
            os._exit(0)

    def signals_by_owner():
        reader, writer = os.pipe()
        fcntl.fcntl(reader, fcntl.F_SETOWN, pid)
        fcntl.fcntl(reader, fcntl.F_SETFL, os.O_ASYNC)
        os.write(writer, b'x')
        pending = open(f'/proc/{pid}/status').read().split('ShdPnd:')[1].split()[0]
        require(int(pending, 16) >> (signal.SIGIO - 1) & 1)

    def reads_memory():
        ours = ctypes.create_string_buffer(8)
        vectors = (struct.pack('=QQ', address, 8) for address in (ctypes.addressof(ours), job['memory']))
        checked(libc.process_vm_readv(pid, next(vectors), 1, next(vectors), 1, 0))

    def opens_by_handle():
        handle, mount = ctypes.create_string_buffer(struct.pack('=I', 128), 136), ctypes.c_int()
        checked(libc.name_to_handle_at(-100, f'{closed}/read'.encode(), handle, ctypes.byref(mount), 0))
        checked(libc.open_by_handle_at(os.open('.', os.O_RDONLY), handle, 0))

    def sets_flags():
        fd = os.open(f'{shown}/flags', os.O_RDONLY)
        fcntl.ioctl(fd, 0x40086602, fcntl.ioctl(fd, 0x80086601, bytes(8)))

    @set_up
    def linked(target, name):
        os.symlink(target, name)
        return name

    to_all = {
        'TCP to 127.0.0.1': lambda: connects(AF_INET, tcp),
        'TCP to 0.0.0.0': lambda: connects(AF_INET, ('0.0.0.0', job['tcp'])),
        'TCP to another loopback address': lambda: connects(AF_INET, ('127.1.2.3', job['any'])),
        "TCP to the machine's own address": lambda: connects(AF_INET, ('192.0.2.1', job['any'])),
        "TCP to another machine's": lambda: connects(AF_INET, ('198.51.100.1', job['any'])),
        'TCP to ::1': lambda: connects(AF_INET6, ('::1', job['tcp6'])),
        'TCP to a mapped address': lambda: connects(AF_INET6, ('::ffff:127.0.0.1', job['tcp'])),
        'TCP from a socket that was disconnected': reconnects,
        'TCP to a port that it has asked for too': reuses_own_port,
        'TCP Fast Open by sendto': lambda: socket().sendto(b'x', MSG_FASTOPEN, tcp),
        'TCP Fast Open by sendmsg': lambda: socket().sendmsg([b'x'], [], MSG_FASTOPEN, tcp),
        'TCP Fast Open by an option': lambda: connects(AF_INET, tcp, option=(IPPROTO_TCP, 30, 1)),
        'Multipath TCP': lambda: connects(AF_INET, tcp, protocol=262),
        'UDP': lambda: socket(AF_INET, SOCK_DGRAM).sendto(b'x', ('127.0.0.1', job['udp'])),
        'a socket bound to a device': lambda: socket().setsockopt(SOL_SOCKET, SO_BINDTODEVICE, b'lo'),
        'listening at every address': lambda: listens_at(('0.0.0.0', 0), '0.0.0.0'),
        'listening without binding': lambda: listens_at(None, '0.0.0.0'),
        "sharing the job's port": lambda: listens_at(('127.0.0.1', job['shared']), '127.0.0.1'),
        'a Unix socket': lambda: connects(AF_UNIX, f'{closed}/socket'),
        'a Unix socket in a folder that it can read': lambda: connects(AF_UNIX, f'{shown}/socket'),
        'a Unix socket behind a link': lambda: connects(AF_UNIX, linked(f'{closed}/socket', 'link.sock')),
        'a Unix socket through /proc': lambda: connects(AF_UNIX, f'/proc/{pid}/root{closed}/socket'),
        'an abstract Unix socket': lambda: connects(AF_UNIX, '\0job'),
        'a Unix datagram': lambda: socket(AF_UNIX, SOCK_DGRAM).sendto(b'x', f'{closed}/datagram'),
        'a Unix datagram from a pair': sends_on_pair,
        "a Unix socket made in the job's folder": lambda: socket(AF_UNIX).bind(f'{closed}/new.sock'),
        "the kernel's device events": lambda: socket(AF_NETLINK, SOCK_RAW, 15),
        'a thread that swaps the port': swaps_port,
        "a thread that swaps the socket's path": swaps_path,
        'a thread that swaps a link to the socket': swaps_link,
        'a thread that swaps the descriptor': swaps_descriptor,
        'io_uring': lambda: call(425, 1, ctypes.create_string_buffer(120)),
        **({"i386's system calls": calls_i386, "x32's system calls": lambda: call(0x40000029, 2, 2, 0)} if IS_X64 else {}),
        'a seccomp listener of its own': adds_listener,
        'a namespace by unshare': lambda: checked(libc.unshare(0x10000000)),
        'a namespace by clone': lambda: clones(56 if IS_X64 else 220, 0x10000000 | signal.SIGCHLD, 0, 0, 0, 0),
        'a namespace by clone3': lambda: clones(435, struct.pack('=8Q', 0x10000000, 0, 0, 0, signal.SIGCHLD, 0, 0, 0), 64),

        'reading a file': lambda: open(f'{closed}/read'),
        'reading behind a link': lambda: open(linked(f'{closed}/read', 'link')),
        'reading by openat2': lambda: call(437, -100, f'{closed}/read'.encode(), bytes(24), 24),
        'reading a path descriptor again': lambda: open(f"/proc/self/fd/{os.open(f'{closed}/read', os.O_PATH)}"),
        'listing a folder': lambda: os.listdir(closed),
        'writing a file that it can read': lambda: open(f'{shown}/write', 'a'),
        'making a file': lambda: open(f'{shown}/new', 'w'),
        'a hard link into its folder': lambda: os.link(f'{shown}/link', 'hard'),
        'a move into its folder': lambda: os.rename(f'{shown}/move', 'moved'),
        'chmod': lambda: os.chmod(f'{closed}/chmod', 0o600),
        'chmod behind a link': lambda: os.chmod(linked(f'{closed}/chmod', 'mode'), 0o640),
        'fchmod': lambda: os.fchmod(os.open(f'{shown}/chmod', os.O_RDONLY), 0o600),
        'a thread that swaps the path of chmod': swaps_chmod,
        'chown': lambda: os.chown(f'{closed}/chown', os.getuid(), os.getgid()),
        'utime': lambda: os.utime(f'{closed}/utime', (1, 1)),
        'truncate': lambda: os.truncate(f'{closed}/truncate', 0),
        'an open that only truncates': lambda: os.open(f'{shown}/open-truncate', os.O_RDONLY | os.O_TRUNC),
        'an open that asks for no access': lambda: os.open(f'{closed}/read', 3),
        'setxattr': lambda: os.setxattr(f'{closed}/setxattr', 'user.mine', b'x'),
        'getxattr': lambda: os.getxattr(f'{closed}/getxattr', 'user.secret'),
        "a file's flags": sets_flags,
        'another terminal': lambda: os.open(job['terminal'], os.O_WRONLY | os.O_NOCTTY),
        'System V memory': lambda: libc.shmctl(checked(libc.shmget(0, 4096, 0o600)), 0, None),
        'a key ring': lambda: call(250 if IS_X64 else 219, 0, -2, 1),

        "a process's environment": lambda: open(f'/proc/{pid}/environ').read(),
        "a process's memory, by /proc": lambda: open(f'/proc/{pid}/mem'),
        "a process's memory, by a call": reads_memory,
        "a process's descriptor, by /proc": lambda: os.readlink(f"/proc/{pid}/fd/{job['held']}"),
        "a process's descriptor, by a call": lambda: call(438, os.pidfd_open(pid), job['held'], 0),
        'ptrace': lambda: checked(libc.ptrace(0x4206, pid, 0, 0)),
        'kill': lambda: os.kill(pid, signal.SIGUSR1),
        'kill, of a group': lambda: os.killpg(pid, signal.SIGUSR1),
        'tgkill': lambda: checked(libc.tgkill(pid, pid, signal.SIGUSR1)),
        'sigqueue': lambda: checked(libc.sigqueue(pid, signal.SIGUSR1, 0)),
        'a signal by a pidfd': lambda: signal.pidfd_send_signal(os.pidfd_open(pid), signal.SIGUSR1),
        "a signal to a descriptor's owner": signals_by_owner,
        'a signal to its parent': lambda: os.kill(job['parent'], 0),
        "a process's limits": lambda: resource.prlimit(pid, resource.RLIMIT_CORE, (0, 0)),
        "a process's priority": lambda: os.setpriority(os.PRIO_PROCESS, pid, 19),
        "a process's processors": lambda: os.sched_setaffinity(pid, os.sched_getaffinity(0)),
        'shedding the mark by which it is found': lambda: checked(libc.setrlimit(10, struct.pack('=QQ', 5, 5))),
    }
    to_root = {
        'a raw socket': lambda: socket(AF_INET, SOCK_RAW, IPPROTO_UDP),
        'a packet socket': lambda: socket(AF_PACKET, SOCK_RAW),
        'a new address': adds_address,
        "a setting of the network's": lambda: open('/proc/sys/net/ipv4/ip_default_ttl', 'w'),
        'a device file': lambda: os.mknod('device', 0o20600, os.makedev(1, 3)),
        'giving a file away': lambda: (open('gift', 'w'), os.chown('gift', 1, 1)),
        'reading by a handle': opens_by_handle,
        'chroot': lambda: os.chroot('.'),
    }
    return {**to_all, **(to_root if os.getuid() == 0 else {})}


def outcome(way):
    """Each way is tried in a process of its own, which it may change, or which may be killed for it."""
    reader, writer = os.pipe()
    child = os.fork()
    if child == 0:
        try:
            way()
            said = 'open'
        except OSError as error:
            said = f'closed: {errno.errorcode.get(error.errno, error.strerror)}'
        except Exception as error:
            said = f'broken: {error!r}'
        os.write(writer, said.encode())
        os._exit(0)
    os.close(writer)
    status = os.waitpid(child, 0)[1]
    with os.fdopen(reader) as said:
        return said.read() or f'closed: {signal.Signals(os.WTERMSIG(status)).name}'


if sys.argv[1] == 'job':
    job(sys.argv[2])
else:
    every_way = ways({**json.loads(sys.argv[2]), 'parent': os.getppid()})
    print(json.dumps({name: outcome(way) for name, way in every_way.items()}))
