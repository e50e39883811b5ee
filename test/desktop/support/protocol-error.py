#!/usr/bin/python3
"""protocol-error.py PID: makes the compositor drop that client, by a bad request on a copy of its socket."""
import ctypes, os, socket, struct, sys

PIDFD_GETFD = 438
UNKNOWN_OBJECT = 0xABCDEF

pid = int(sys.argv[1])
process = os.pidfd_open(pid)
libc = ctypes.CDLL(None)
for number in os.listdir(f'/proc/{pid}/fd'):
    try:
        copy = socket.socket(fileno=libc.syscall(PIDFD_GETFD, process, int(number), 0))
        peer = str(copy.getpeername())
    except (OSError, ValueError):
        continue
    if '/wayland-' in peer:
        copy.send(struct.pack('II', UNKNOWN_OBJECT, 8 << 16))
        break
else:
    sys.exit(f'Process {pid} has no Wayland connection')
