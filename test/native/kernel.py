"""The system calls that Node lacks, above all passing descriptors. kernel.ts sends one call a line."""
import array
import contextlib
import ctypes
import fcntl
import json
import os
import resource
import select
import signal
import socket
import sys
import termios
import time

PATIENCE = float(sys.argv[1])
PR_SET_CHILD_SUBREAPER = 36
PTRACE_SEIZE = 0x4206
libc = ctypes.CDLL(None)
sockets = {}


def keep(new):
    new.settimeout(PATIENCE)
    sockets[new.fileno()] = new
    return new.fileno()


def listen(path):
    new = socket.socket(socket.AF_UNIX)
    new.bind(path)
    os.chmod(path, 0o777)
    new.listen(1024)
    return keep(new)


def connect(path):
    new = socket.socket(socket.AF_UNIX)
    new.connect(path)
    return keep(new)


def pair():
    return [keep(end) for end in socket.socketpair()]


def accept(fd):
    return keep(sockets[fd].accept()[0])


def close(fd):
    sockets.pop(fd).close()


def has(fd, event):
    poller = select.poll()
    poller.register(fd, getattr(select, event))
    return bool(poller.poll(0))


def is_backlogged(fd):
    return any(fcntl.ioctl(fd, termios.TIOCOUTQ, bytes(4)))


def send(fd, data, labels):
    """Each label travels as a file that contains it. False if the other side has gone."""
    data = bytes.fromhex(data)
    files = [os.memfd_create('label') for _ in labels]
    for file, label in zip(files, labels):
        os.write(file, label.encode())
    rights = [(socket.SOL_SOCKET, socket.SCM_RIGHTS, array.array('i', files))] if files else []
    try:
        rest = data[sockets[fd].sendmsg([data], rights):]
        if rest:
            sockets[fd].sendall(rest)
        return True
    except ConnectionError:
        return False
    finally:
        for file in files:
            os.close(file)


def send_from_fork(fd, data):
    """Gives the pid of a new process that has sent this, and then only sleeps."""
    sent, sending = os.pipe()
    pid = os.fork()
    if pid == 0:
        try:
            sockets[fd].sendall(bytes.fromhex(data))
            os.closerange(0, max(sending, *sockets) + 1)
            signal.pause()
        finally:
            os._exit(1)
    os.close(sending)
    os.read(sent, 1)
    os.close(sent)
    return pid


def offer(fd, data):
    """Sends what fits now, and says how much that was."""
    try:
        return os.write(fd, bytes.fromhex(data))
    except BlockingIOError:
        return 0


def receive(fd, size):
    try:
        data, files, _, _ = socket.recv_fds(sockets[fd], size, 253)
    except ConnectionResetError:
        data, files = b'', []
    labels = [os.pread(file, 100, 0).decode() for file in files]
    for file in files:
        os.close(file)
    return [data.hex(), labels]


def spawn(command, passed, log, options):
    pid = os.fork()
    if pid:
        return pid
    try:
        output = os.open(log, os.O_WRONLY | os.O_CREAT | os.O_APPEND)
        sources = [os.open(os.devnull, os.O_RDONLY), output, output, *passed]
        for target, source in enumerate([os.dup2(fd, 1000 + at, False) for at, fd in enumerate(sources)]):
            os.dup2(source, target)
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
        if 'descriptors' in options:
            resource.setrlimit(resource.RLIMIT_NOFILE, options['descriptors'])
        if options.get('unprivileged') and os.getuid() == 0:
            os.setgid(65534)
            os.setuid(65534)
        os.execv(command[0], command)
    finally:
        os._exit(126)


def wait(pid):
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        ended, status = os.waitpid(pid, os.WNOHANG)
        if ended:
            return os.waitstatus_to_exitcode(status)
        time.sleep(0.005)
    raise TimeoutError('the process is still running')


def trace(pid):
    """Its parent can then not reap it, as if it were stuck in the kernel. False where that is forbidden."""
    return libc.ptrace(PTRACE_SEIZE, pid, None, None) == 0


def memory_holds(pid, text):
    """None without the privilege to look. The sanitizers' vast tables are left out."""
    try:
        with open(f'/proc/{pid}/maps') as maps, open(f'/proc/{pid}/mem', 'rb', 0) as memory:
            for span, access, *_ in map(str.split, maps):
                start, end = (int(address, 16) for address in span.split('-'))
                if access.startswith('rw') and end - start <= 16 << 20:
                    if text.encode() in os.pread(memory.fileno(), end - start, start):
                        return True
        return False
    except PermissionError:
        return None


def children():
    for pid in filter(str.isdigit, os.listdir('/proc')):
        with contextlib.suppress(OSError), open(f'/proc/{pid}/stat', 'rb') as stat:
            if int(stat.read().rpartition(b')')[2].split()[1]) == os.getpid():
                yield int(pid)


# Whatever a test leaves behind becomes our child, and ends with us.
libc.prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
resource.setrlimit(resource.RLIMIT_NOFILE, resource.getrlimit(resource.RLIMIT_NOFILE)[1:] * 2)
try:
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        try:
            answer = {'value': globals()[name](*arguments)}
        except OSError as error:
            answer = {'error': f'{name}: {error!r}'}
        print(json.dumps(answer), flush=True)
finally:
    while left := list(children()):
        for child in left:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
