"""A process that connects to a socket, and then runs each line of its input as Python."""
import ctypes, os, signal, socket, sys, time

NAME, *_ = sys.argv[1:]


def connect():
    connection = socket.socket(socket.AF_UNIX)
    connection.connect(os.environ['DISPLAY_SOCKET'])
    return connection


def rename(name):
    ctypes.CDLL(None).prctl(15, name.encode())


def say(word):
    print(word, flush=True)


def fork(then='pass'):
    """The child says its pid, and takes SIGUSR1 as the order to exit 0."""
    if os.fork() == 0:
        signal.signal(signal.SIGUSR1, lambda *_: os._exit(0))
        exec(then)
        say(os.getpid())
        time.sleep(60)
        os._exit(1)


rename(NAME)
connection = connect()
say(os.getpid())
for line in sys.stdin:
    exec(line)
