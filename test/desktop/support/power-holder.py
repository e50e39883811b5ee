"""Holds the first output's power control, as a VNC server does. The compositor allows only one."""
import os
import signal
import socket
import struct

DISPLAY, REGISTRY, SYNC, OUTPUT, MANAGER, CONTROL = range(1, 7)

connection = socket.socket(socket.AF_UNIX)
connection.connect(os.path.join(os.environ["XDG_RUNTIME_DIR"], os.environ["WAYLAND_DISPLAY"]))
events = connection.makefile("rb")


def words(*values):
    return struct.pack(f"{len(values)}I", *values)


def send(target, opcode, body):
    connection.sendall(words(target, (len(body) + 8) << 16 | opcode) + body)


def receive():
    source, opcode, size = struct.unpack("IHH", events.read(8))
    return source, opcode, events.read(size - 8)


send(DISPLAY, 1, words(REGISTRY))
send(DISPLAY, 0, words(SYNC))
offers = []
while (event := receive())[0] != SYNC:
    offers.append(event[2])

for interface, new_id in [(b"wl_output\0", OUTPUT), (b"zwlr_output_power_manager_v1\0", MANAGER)]:
    offer = next(offer for offer in offers if offer[8:].startswith(interface))
    # A bind repeats the offer's name and interface, and then gives the version.
    send(REGISTRY, 0, offer[:-4] + words(1, new_id))
send(MANAGER, 0, words(CONTROL, OUTPUT))
while (event := receive())[0] != CONTROL:
    pass
print("refused" if event[1] else "holding", flush=True)
signal.pause()
