#!/usr/bin/python3
"""hyprland-imitation.py NAME ENFORCE: a Wayland socket that leads to the real compositor, and adds Hyprland's
reports of the lock and its refusal of every later locker. Its control socket gives ENFORCE as the value of
ecosystem:enforce_permissions, and answers nothing else.
"""
import contextlib, json, os, sys, threading
from wayland_wire import (
    BIND, DELETE_ID, DISPLAY_ID, FINISHED, GET_REGISTRY, GLOBAL, LOCK, LOCKED, LOCK_MANAGER, RUNTIME_DIR,
    SYNC, UNLOCK_AND_DESTROY, first_word, listen, message, relay, word,
)

NOTIFIER, NOTIFIER_NAME = b'hyprland_lock_notifier_v1\0', 0xFFFF
ANNOUNCEMENT = word(NOTIFIER_NAME) + word(len(NOTIFIER)) + NOTIFIER + bytes(-len(NOTIFIER) % 4) + word(1)
GET_NOTIFICATION, REPORT_LOCKED, REPORT_UNLOCKED = 1, 0, 1
INSTANCE = 'hypr/imitation'

subscribers, is_locked = [], False


def report(locked):
    global is_locked
    is_locked = locked
    for client, notification in subscribers:
        with contextlib.suppress(ConnectionError):
            client.sendall(message(notification, REPORT_LOCKED if locked else REPORT_UNLOCKED))


def serve(client):
    managers, locks, refused, notifiers, notifications = set(), set(), set(), set(), set()

    def stand_in(objects, new_id):
        objects.add(first_word(new_id))
        # Object ids may have no gaps, so a callback takes this one.
        return message(DISPLAY_ID, SYNC, new_id)

    def on_request(target, opcode, body):
        if target == DISPLAY_ID and opcode == GET_REGISTRY:
            client.sendall(message(first_word(body), GLOBAL, ANNOUNCEMENT))
        elif opcode == BIND and NOTIFIER in body:
            return stand_in(notifiers, body[-4:])
        elif target in notifiers and opcode == GET_NOTIFICATION:
            return stand_in(notifications, body)
        elif opcode == BIND and LOCK_MANAGER in body:
            managers.add(first_word(body[-4:]))
        elif target in managers and opcode == LOCK:
            if is_locked:
                return stand_in(refused, body)
            locks.add(first_word(body))
        elif target in locks and opcode == UNLOCK_AND_DESTROY:
            report(False)
        return b'' if target in refused | notifiers | notifications else message(target, opcode, body)

    def on_event(target, opcode, body):
        if target in refused:
            return message(target, FINISHED)
        if target in notifications:
            subscribers.append((client, target))
            return message(target, REPORT_LOCKED) if is_locked else b''
        if target in locks and opcode == LOCKED and not is_locked:
            report(True)
        deleted = first_word(body) if (target, opcode) == (DISPLAY_ID, DELETE_ID) else None
        locks.discard(deleted)
        return b'' if {target, deleted} & (refused | notifiers | notifications) else message(target, opcode, body)

    relay(client, on_request, on_event)


def answer_questions(control):
    while True:
        with control.accept()[0] as asker:
            if asker.recv(4096) == b'j/getoption ecosystem:enforce_permissions':
                option = {'option': 'ecosystem:enforce_permissions', 'int': int(sys.argv[2]), 'set': True}
                asker.sendall(json.dumps(option).encode())


os.makedirs(f'{RUNTIME_DIR}/{INSTANCE}')
with open(f'{RUNTIME_DIR}/{INSTANCE}/hyprland.lock', 'w') as lock_file:
    print(os.getpid(), sys.argv[1], sep='\n', file=lock_file)
threading.Thread(target=answer_questions, args=(listen(f'{INSTANCE}/.socket.sock'),)).start()
listener = listen(sys.argv[1])
print('listening', flush=True)
while True:
    serve(listener.accept()[0])
