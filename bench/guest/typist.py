#!/usr/bin/python3
"""A locker that types at itself, and unlocks when it is done.

Each key goes to the compositor as a virtual keyboard's and comes back as an event, both over the locker's one
connection. The nanoseconds that each took go to /run/bed/round-trips.
"""
import itertools
import os
import socket
import struct
import time

KEYS, PAUSE_S, KEY_A = 200, 0.002, 30
DISPLAY = 1
KEYMAP = b"""xkb_keymap { xkb_keycodes { include "evdev" }; xkb_types { include "complete" };
xkb_compat { include "complete" }; xkb_symbols { include "us" }; };\0"""

connection = socket.socket(socket.AF_UNIX)
connection.connect(os.path.join(os.environ["XDG_RUNTIME_DIR"], os.environ["WAYLAND_DISPLAY"]))
incoming = connection.makefile("rb")
ids = itertools.count(2)


def send(target, opcode, *arguments, fds=()):
    body = b"".join(each if isinstance(each, bytes) else struct.pack("I", each) for each in arguments)
    socket.send_fds(connection, [struct.pack("IHH", target, opcode, len(body) + 8) + body], fds)


def events_until(*last):
    """Each is (target, opcode, body)."""
    events = []
    while not events or events[-1][:2] != last:
        target, opcode, size = struct.unpack("IHH", incoming.read(8))
        events.append((target, opcode, incoming.read(size - 8)))
    return events


def round_trip():
    send(DISPLAY, 0, callback := next(ids))
    return events_until(callback, 0)


def bind(interface):
    body = next(body for _, _, body in announced if body[8:].startswith(interface + b"\0"))
    send(registry, 0, body[:-4], 1, proxy := next(ids))
    return proxy


def memory(content):
    os.write(fd := os.memfd_create("typist"), content)
    return fd


send(DISPLAY, 1, registry := next(ids))
announced = round_trip()
seat, output = bind(b"wl_seat"), bind(b"wl_output")
send(bind(b"zwp_virtual_keyboard_manager_v1"), 0, seat, keys := next(ids))
send(keys, 0, 1, len(KEYMAP), fds=[memory(KEYMAP)])
round_trip()
send(seat, 1, keyboard := next(ids))

# Only a lock surface with a picture gets the keyboard's focus.
send(bind(b"ext_session_lock_manager_v1"), 1, lock := next(ids))
send(bind(b"wl_compositor"), 0, surface := next(ids))
send(lock, 1, role := next(ids), surface, output)
serial, width, height = struct.unpack("III", events_until(role, 0)[-1][2])
send(role, 1, serial)
send(bind(b"wl_shm"), 0, pool := next(ids), width * height * 4, fds=[memory(bytes(width * height * 4))])
send(pool, 0, picture := next(ids), 0, width, height, width * 4, 1)
send(surface, 1, picture, 0, 0)
send(surface, 6)
events_until(keyboard, 1)

taken = []
for count in range(KEYS):
    time.sleep(PAUSE_S)
    began = time.monotonic_ns()
    send(keys, 1, 0, KEY_A, 1 - count % 2)
    events_until(keyboard, 3)
    taken.append(time.monotonic_ns() - began)

send(lock, 2)
round_trip()
with open("/run/bed/round-trips", "w") as results:
    results.write(" ".join(map(str, taken)))
