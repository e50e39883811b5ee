#!/usr/bin/python3
"""brief-locker.py undrawn|drawn: asks for the lock, and dies once the compositor has read that, or has shown its
first frame on the first output.
"""
import itertools, os, signal, socket, struct, sys
from wayland_wire import (
    BIND, DISPLAY_ID, GET_LOCK_SURFACE, GET_REGISTRY, LOCK, LOCK_MANAGER, SYNC, connect, message, word,
)

CREATE_SURFACE, CREATE_POOL, CREATE_BUFFER, ACK_CONFIGURE = 0, 0, 0, 1
ATTACH, DAMAGE, FRAME, COMMIT = 1, 2, 3, 6
XRGB8888, GREY = 1, 0x808080

display = connect()
events = display.makefile('rb')
ids = itertools.count(2)


def send(target, opcode, *words, fds=()):
    socket.send_fds(display, [message(target, opcode, b''.join(map(word, words)))], fds)


def create(target, opcode, *words, fds=()):
    send(target, opcode, new := next(ids), *words, fds=fds)
    return new


def events_until(awaited):
    """The bodies of all events, up to one from this object."""
    sender, bodies = None, []
    while sender != awaited:
        sender, _, size = struct.unpack('IHH', events.read(8))
        bodies.append(events.read(size - 8))
    return bodies


def bind(interface):
    announcement = next(body for body in announcements if body[8:].startswith(interface))
    display.sendall(message(registry, BIND, announcement[:-4] + word(1) + word(new := next(ids))))
    return new


def draw(lock):
    surface = create(bind(b'wl_compositor\0'), CREATE_SURFACE)
    lock_surface = create(lock, GET_LOCK_SURFACE, surface, bind(b'wl_output\0'))
    serial, width, height = struct.unpack('III', events_until(lock_surface)[-1])
    pixels = os.memfd_create('pixels')
    size = os.write(pixels, word(GREY) * (width * height))
    pool = create(bind(b'wl_shm\0'), CREATE_POOL, size, fds=[pixels])
    send(lock_surface, ACK_CONFIGURE, serial)
    send(surface, ATTACH, create(pool, CREATE_BUFFER, 0, width, height, 4 * width, XRGB8888), 0, 0)
    send(surface, DAMAGE, 0, 0, width, height)
    frame = create(surface, FRAME)
    send(surface, COMMIT)
    events_until(frame)


registry = create(DISPLAY_ID, GET_REGISTRY)
announcements = events_until(create(DISPLAY_ID, SYNC))
lock = create(bind(LOCK_MANAGER), LOCK)
if sys.argv[1] == 'drawn':
    draw(lock)
else:
    events_until(create(DISPLAY_ID, SYNC))
os.kill(os.getpid(), signal.SIGKILL)
