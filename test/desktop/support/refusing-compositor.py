#!/usr/bin/python3
"""refusing-compositor.py NAME: a Wayland socket that leads to the real compositor, but refuses every
session lock while logind says that the session is inactive. Prints a line for each refusal.
"""
import os, sys
from wayland_wire import *


def is_active():
    with open(f'/run/systemd/sessions/{os.environ["XDG_SESSION_ID"]}') as state:
        return 'ACTIVE=1\n' in state


def serve(client):
    managers, refused = set(), set()

    def on_request(target, opcode, body):
        if opcode == BIND and LOCK_MANAGER in body:
            managers.add(first_word(body[-4:]))
        elif target in managers and opcode == LOCK and not is_active():
            refused.add(first_word(body))
            print('refused', flush=True)
            # Object ids may have no gaps, so a callback takes the lock's. Its answer becomes the refusal.
            return message(DISPLAY_ID, SYNC, body)
        return b'' if target in refused else message(target, opcode, body)

    def on_event(target, opcode, body):
        if target == DISPLAY_ID and opcode == DELETE_ID and first_word(body) in refused:
            return b''
        return message(target, FINISHED) if target in refused else message(target, opcode, body)

    relay(client, on_request, on_event)


listener = listen(sys.argv[1])
print('listening', flush=True)
while True:
    serve(listener.accept()[0])
