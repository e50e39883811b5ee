#!/usr/bin/python3
"""socket-sharer.py LOCKER...: runs a locker as waylock runs itself, with a child that was forked after connecting.
That child blocks, as it would in a PAM module, and keeps the socket open.
"""
import os, sys
from wayland_wire import connect

display = connect()
display.set_inheritable(True)
if os.fork() == 0:
    os.execvp('sleep', ['sleep', 'infinity'])
os.execve(sys.argv[1], sys.argv[1:], {**os.environ, 'WAYLAND_SOCKET': str(display.fileno())})
