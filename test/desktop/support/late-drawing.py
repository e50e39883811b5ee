#!/usr/bin/python3
"""late-drawing.py LOCKER [ARGUMENT]...: becomes a locker that locks at once, but whose Nth picture
reaches the compositor only when /run/bed/draw-N exists, and DRAW_DELAY seconds after that.
"""
import os, socket, sys, time
from wayland_wire import BIND, GET_LOCK_SURFACE, LOCK, LOCK_MANAGER, first_word, message, relay

ACK_CONFIGURE = 1
managers, locks, undrawn, pictures = set(), set(), set(), 0


def on_request(target, opcode, body):
    global pictures
    if opcode == BIND and LOCK_MANAGER in body:
        managers.add(first_word(body[-4:]))
    elif target in managers and opcode == LOCK:
        locks.add(first_word(body))
    elif target in locks and opcode == GET_LOCK_SURFACE:
        undrawn.add(first_word(body))
    elif target in undrawn and opcode == ACK_CONFIGURE:
        undrawn.remove(target)
        pictures += 1
        while not os.path.exists(f'/run/bed/draw-{pictures}'):
            time.sleep(0.02)
        time.sleep(float(os.environ.get('DRAW_DELAY', 0)))
    return message(target, opcode, body)


ours, theirs = socket.socketpair()
if os.fork():
    theirs.set_inheritable(True)
    os.execve(sys.argv[1], sys.argv[1:], {**os.environ, 'WAYLAND_SOCKET': str(theirs.fileno())})
theirs.close()
relay(ours, on_request)
