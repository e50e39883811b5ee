#!/usr/bin/python3
"""A keyboard with real layouts that stays plugged in, where wtype makes up a keymap and leaves.

Usage: keyboard.py FIFO SEAT SYMBOLS. Each word written to the FIFO is +CODE or -CODE for a key,
=DEPRESSED,LOCKED,LAYOUT for the modifiers, or ~MS for a pause.
"""
import os, socket, struct, sys, time
from wayland_wire import BIND, DISPLAY_ID, GET_REGISTRY, GLOBAL, SYNC, connect, first_word, message, word

fifo, seat_name, symbols = sys.argv[1:]
KEYMAP, KEY, MODIFIERS, SEAT_NAME = 0, 1, 2, 1
display = connect()
incoming = display.makefile('rb')
ids = iter(range(2, 1 << 20))


def send(target, opcode, *words):
    display.sendall(message(target, opcode, b''.join(map(word, words))))


def round_trip():
    send(DISPLAY_ID, SYNC, callback := next(ids))
    events = []
    while True:
        target, opcode, size = struct.unpack('IHH', incoming.read(8))
        body = incoming.read(size - 8)
        if target == callback:
            return events
        events.append((target, opcode, body))


def bind_all(interface, version):
    for body in announced:
        if body[8:].startswith(interface + b'\0'):
            display.sendall(message(registry, BIND, body[:-4] + word(version) + word(proxy := next(ids))))
            yield proxy


send(DISPLAY_ID, GET_REGISTRY, registry := next(ids))
announced = [body for target, opcode, body in round_trip() if (target, opcode) == (registry, GLOBAL)]
manager, = bind_all(b'zwp_virtual_keyboard_manager_v1', 1)
seats = list(bind_all(b'wl_seat', 2))
seat, = (target for target, opcode, body in round_trip()
         if target in seats and opcode == SEAT_NAME and body[4:3 + first_word(body)].decode() == seat_name)
send(manager, 0, seat, keyboard := next(ids))

parts = {'keycodes': 'evdev', 'types': 'complete', 'compat': 'complete', 'symbols': symbols}
keymap = 'xkb_keymap {%s};\0' % ''.join(f'xkb_{part} {{ include "{name}" }};' for part, name in parts.items())
os.write(fd := os.memfd_create('keymap'), keymap.encode())
socket.send_fds(display, [message(keyboard, KEYMAP, word(1) + word(len(keymap)))], [fd])
send(keyboard, MODIFIERS, 0, 0, 0, 0)
round_trip()

os.mkfifo(fifo)
orders = open(os.open(fifo, os.O_RDWR))
print('plugged in', flush=True)
# Many keys go in one write. A stall between a press and its release would repeat the key, and single events
# would fill a stalled client's socket until the compositor drops that client.
for line in orders:
    batch = b''
    for order in line.split():
        if order[0] == '~':
            display.sendall(batch)
            batch = b''
            time.sleep(int(order[1:]) / 1000)
            continue
        if order[0] == '=':
            depressed, locked, layout = map(int, order[1:].split(','))
            opcode, words = MODIFIERS, (depressed, 0, locked, layout)
        else:
            opcode, words = KEY, (0, int(order[1:]), order[0] == '+')
        batch += message(keyboard, opcode, b''.join(map(word, words)))
        if len(batch) > 2000 and order[0] != '+':
            display.sendall(batch)
            batch = b''
            round_trip()
    display.sendall(batch)
    round_trip()
