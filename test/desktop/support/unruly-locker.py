#!/usr/bin/python3
"""unruly-locker.py MISCHIEF: takes the session lock, does what the function of that name does, and lingers."""
import contextlib, os, signal, socket, struct, sys, time
from wayland_wire import (
    BIND, DELETE_ID, DISPLAY_ID, GET_REGISTRY, LOCK, LOCKED, LOCK_MANAGER, SYNC, UNLOCK_AND_DESTROY, connect,
    message, word,
)

REGISTRY, CALLBACK, MANAGER, LOCK_ID = range(2, 6)
PING = message(DISPLAY_ID, SYNC, word(CALLBACK))

display = connect()
events = display.makefile('rb')
connections = []


def round_trip():
    display.sendall(PING)
    heard = []
    while (DISPLAY_ID, DELETE_ID, word(CALLBACK)) not in heard:
        sender, opcode, size = struct.unpack('IHH', events.read(8))
        heard.append((sender, opcode, events.read(size - 8)))
    return heard


def malformed_stream():
    shorter_than_its_header = struct.pack('IHH', DISPLAY_ID, SYNC, 4)
    display.sendall(shorter_than_its_header)


def endless_stream():
    os.nice(19)
    while True:
        round_trip()


def no_reading():
    while True:
        display.sendall(PING * 100)
        time.sleep(0.005)


def descriptor_flood():
    while True:
        socket.send_fds(display, [PING], [sys.stdout.fileno()] * 250)


def connection_flood():
    for _ in range(500):
        connections.append(connect())


def hasty_unlock():
    while not os.path.exists('/run/bed/gate'):
        time.sleep(0.02)
    display.sendall(message(LOCK_ID, UNLOCK_AND_DESTROY))
    sys.exit()


display.sendall(message(DISPLAY_ID, GET_REGISTRY, word(REGISTRY)))
[announcement] = [body for _, _, body in round_trip() if LOCK_MANAGER in body]
display.sendall(message(REGISTRY, BIND, announcement + word(MANAGER)) + message(MANAGER, LOCK, word(LOCK_ID)))
while (LOCK_ID, LOCKED, b'') not in round_trip():
    pass
with contextlib.suppress(ConnectionError):
    globals()[sys.argv[1]]()
signal.pause()
