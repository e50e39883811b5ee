#!/usr/bin/python3
"""Asks the compositor for the session lock, and dies before it has a surface."""

import os
import socket
import struct
import sys

DISPLAY, REGISTRY, LISTED, MANAGER, LOCK, HEARD = range(1, 7)
INTERFACE = b"ext_session_lock_manager_v1\0"

wire = socket.socket(socket.AF_UNIX)
wire.connect(os.path.join(os.environ["XDG_RUNTIME_DIR"], os.environ["WAYLAND_DISPLAY"]))
stream = wire.makefile("rb")


def send(target, opcode, body):
    wire.sendall(struct.pack("IHH", target, opcode, 8 + len(body)) + body)


def events_until(callback):
    send(DISPLAY, 0, struct.pack("I", callback))
    while True:
        sender, _, size = struct.unpack("IHH", stream.read(8))
        body = stream.read(size - 8)
        if sender == callback:
            return
        yield sender, body


send(DISPLAY, 1, struct.pack("I", REGISTRY))
[entry] = [body for _, body in events_until(LISTED) if INTERFACE in body]
# The announcement is the name, the interface and the version, which is how a bind begins.
send(REGISTRY, 0, entry + struct.pack("I", MANAGER))
send(MANAGER, 1, struct.pack("I", LOCK))
refused = any(sender == LOCK for sender, _ in events_until(HEARD))
sys.exit("refused" if refused else "died before the first surface")
