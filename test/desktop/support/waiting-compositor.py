#!/usr/bin/python3
"""waiting-compositor.py NAME niri|river: a Wayland socket that leads to sway, under that compositor's process name
and with its rules. Both say `locked` only when the locker has drawn, or after a while. Each step prints a line.

niri   waits 1 s, refuses everybody meanwhile, and completes the lock of a locker that has died. It refuses to lock
       an inactive session, sets LockedHint itself, and switches the outputs by its IPC alone. With
       /run/bed/screen-saver it also serves org.freedesktop.ScreenSaver, and lets the name be replaced.
river  waits 200 ms, and aborts if the locker dies meanwhile.

If /run/bed/on-ask exists, it is run once as such a wait begins, and that wait takes its whole time.
"""
import concurrent.futures, contextlib, ctypes, json, os, subprocess, sys, threading
from wayland_wire import (
    DELETE_ID, DISPLAY_ID, FINISHED, GET_LOCK_SURFACE, GET_REGISTRY, LOCK, LOCKED, LOCK_MANAGER, SYNC,
    UNLOCK_AND_DESTROY, first_word, listen, message, relay,
)

DISPLAY_NAME, RULES = sys.argv[1:]
IS_NIRI = RULES == 'niri'
WAIT_SECONDS = 1 if IS_NIRI else 0.2
PR_SET_NAME = 15
ATTACH, COMMIT = 1, 6
OUTPUT_POWER = b'zwlr_output_power_manager_v1\0'
SCREEN_SAVER = 'org.freedesktop.ScreenSaver'
ON_ASK = '/run/bed/on-ask'


def say(step):
    os.write(1, f'{step}\n'.encode())


def is_active():
    with open(f'/run/systemd/sessions/{os.environ["XDG_SESSION_ID"]}') as state:
        return 'ACTIVE=1\n' in state


class Session:
    def __init__(self):
        self.mutex = threading.RLock()
        self.hints = concurrent.futures.ThreadPoolExecutor(1)
        self.is_locked = False
        self.awaited = None
        self.heeds_drawing = True

    def set_locked(self, locked):
        self.is_locked = locked
        say('locked' if locked else 'unlocked')
        if IS_NIRI:
            call = 'org.freedesktop.login1 /org/freedesktop/login1/session/auto org.freedesktop.login1.Session'
            command = ['busctl', 'call', *call.split(), 'SetLockedHint', 'b', str(locked).lower()]
            hint = self.hints.submit(subprocess.run, command)
            # niri needs no new process for this, so its hint does not trail far behind the locker's exit.
            if not locked:
                hint.result()

    def refuses(self):
        return IS_NIRI and (self.awaited is not None or not (self.is_locked or is_active()))

    def wait_for(self, lock):
        say('waiting')
        self.awaited = lock
        self.heeds_drawing = not os.path.exists(ON_ASK)
        if not self.heeds_drawing:
            os.rename(ON_ASK, f'{ON_ASK}.taken')
            subprocess.Popen(['sh', f'{ON_ASK}.taken'])
        threading.Timer(WAIT_SECONDS, self.complete, [lock]).start()

    def complete(self, lock):
        with self.mutex:
            if self.awaited is lock:
                self.awaited = None
                self.set_locked(True)
                with contextlib.suppress(OSError):
                    lock.client.sendall(message(lock.id, LOCKED))


class Lock:
    def __init__(self, client, lock_id):
        self.client, self.id = client, lock_id
        self.surfaces, self.attached = set(), set()


def serve(client):
    registries, managers, locks, refused_locks, stand_ins = set(), set(), set(), set(), set()
    # The first lock of a session, whose `locked` is ours to send.
    first = None

    def stand_in(new_id):
        stand_ins.add(first_word(new_id))
        # Object ids may have no gaps, so a callback takes this one.
        return message(DISPLAY_ID, SYNC, new_id[:4])

    def on_lock(body):
        nonlocal first
        if session.refuses():
            say('refused')
            refused_locks.add(first_word(body))
            return stand_in(body)
        locks.add(first_word(body))
        if not session.is_locked and session.awaited is None:
            first = Lock(client, first_word(body))
            session.wait_for(first)

    def follow_drawing(target, opcode, body):
        if target == first.id and opcode == GET_LOCK_SURFACE:
            first.surfaces.add(first_word(body[4:]))
        elif target in first.surfaces and opcode == ATTACH:
            first.attached.add(target)
        elif target in first.attached and opcode == COMMIT and session.heeds_drawing:
            session.complete(first)

    def on_request(target, opcode, body):
        replacement = None
        with session.mutex:
            if target in stand_ins:
                return stand_in(body) if target in refused_locks and opcode == GET_LOCK_SURFACE else b''
            if target == DISPLAY_ID and opcode == GET_REGISTRY:
                registries.add(first_word(body))
            elif target in registries and LOCK_MANAGER in body:
                managers.add(first_word(body[-4:]))
            elif target in managers and opcode == LOCK:
                replacement = on_lock(body)
            elif target in locks and opcode == UNLOCK_AND_DESTROY:
                session.set_locked(False)
            elif first and session.awaited is first:
                follow_drawing(target, opcode, body)
        return replacement or message(target, opcode, body)

    def on_event(target, opcode, body):
        deleted = first_word(body) if (target, opcode) == (DISPLAY_ID, DELETE_ID) else None
        locks.discard(deleted)
        if target in refused_locks:
            return message(target, FINISHED)
        is_early = first and target == first.id and target in locks and opcode == LOCKED
        is_unknown = IS_NIRI and target in registries and OUTPUT_POWER in body
        return b'' if is_early or is_unknown or {target, deleted} & stand_ins else message(target, opcode, body)

    def on_leaving():
        with session.mutex:
            if first and session.awaited is first:
                say('abandoned' if IS_NIRI else 'aborted')
                if not IS_NIRI:
                    os._exit(1)

    relay(client, on_request, on_event, on_leaving)


def answer_ipc(control):
    """One line of JSON each way, as niri-ipc defines them."""
    powers = {'PowerOffMonitors': 'off', 'PowerOnMonitors': 'on'}
    while True:
        with control.accept()[0] as asker, contextlib.suppress(OSError):
            request = json.loads(asker.makefile().readline() or 'null')
            reply = {'Err': 'error parsing request'}
            for action, power in powers.items():
                if request == {'Action': {action: {}}}:
                    subprocess.run(['swaymsg', '-q', 'output', '*', 'power', power])
                    reply = {'Ok': 'Handled'}
            asker.sendall(json.dumps(reply, separators=(',', ':')).encode() + b'\n')


def serve_screen_saver():
    import dbus.service
    from dbus.mainloop.glib import DBusGMainLoop
    from gi.repository import GLib

    class ScreenSaver(dbus.service.Object):
        cookies = 0

        @dbus.service.method(SCREEN_SAVER, 'ss', 'u')
        def Inhibit(self, _who, _why):
            self.cookies += 1
            say('inhibited')
            return self.cookies

        @dbus.service.method(SCREEN_SAVER, 'u')
        def UnInhibit(self, cookie):
            if cookie <= self.cookies:
                say('uninhibited')

    bus = dbus.SessionBus(mainloop=DBusGMainLoop())
    ScreenSaver(bus, '/org/freedesktop/ScreenSaver')
    bus.request_name(SCREEN_SAVER, dbus.bus.NAME_FLAG_ALLOW_REPLACEMENT | dbus.bus.NAME_FLAG_DO_NOT_QUEUE)
    threading.Thread(target=GLib.MainLoop().run).start()


ctypes.CDLL(None).prctl(PR_SET_NAME, RULES.encode())
session = Session()
if IS_NIRI:
    threading.Thread(target=answer_ipc, args=(listen(f'niri.{DISPLAY_NAME}.{os.getpid()}.sock'),)).start()
if os.path.exists('/run/bed/screen-saver'):
    serve_screen_saver()
listener = listen(DISPLAY_NAME)
say('listening')
while True:
    serve(listener.accept()[0])
