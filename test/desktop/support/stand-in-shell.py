#!/usr/bin/python3
"""stand-in-shell.py [tells] [answers]: a desktop shell that the daemon takes for Quickshell. It locks on SIGUSR1,
but not while /run/bed/hesitate exists. swaylock draws its prompt, under another name, and dies with it.

tells:   it sets LockedHint, has logind send Lock and Unlock for its own locks, and unlocks when somebody clears
         that hint, as DankMaterialShell does.
answers: it also locks on logind's Lock.
"""
import ctypes, os, signal, subprocess, sys, threading, time
from gi.repository import Gio, GLib
from wayland_wire import connect

PR_SET_NAME = 15
PROMPT = '/run/bed/shell-prompt'
LOGIND, SESSION = 'org.freedesktop.login1', 'org.freedesktop.login1.Session'

bus = Gio.bus_get_sync(Gio.BusType.SYSTEM)
busy = threading.Lock()
prompts = []


def tell(method, arguments=None):
    if 'tells' in sys.argv:
        bus.call_sync(LOGIND, '/org/freedesktop/login1/session/auto', SESSION, method, arguments, None, 0, -1)


def hold_screen():
    while os.path.exists('/run/bed/hesitate'):
        time.sleep(0.02)
    command = ['setpriv', '--pdeathsig', 'KILL', PROMPT, '--ready-fd', '1']
    with subprocess.Popen(command, stdout=subprocess.PIPE) as prompt:
        if not prompt.stdout.read(1):
            return 'refused'
        tell('SetLockedHint', GLib.Variant('(b)', [True]))
        prompts.append(prompt)
        print('locked', flush=True)
    prompts.clear()
    tell('Unlock')
    tell('SetLockedHint', GLib.Variant('(b)', [False]))
    return 'unlocked'


def lock():
    if busy.acquire(blocking=False):
        outcome = hold_screen()
        busy.release()
        print(outcome, flush=True)


def on_lock(*_):
    threading.Thread(target=lock).start()


def on_properties(_bus, _sender, _path, _interface, _signal, arguments):
    if arguments[1].get('LockedHint') is False:
        for prompt in prompts:
            prompt.send_signal(signal.SIGUSR1)


def on_command():
    on_lock()
    tell('Lock')
    return GLib.SOURCE_CONTINUE


ctypes.CDLL(None).prctl(PR_SET_NAME, b'qs')
display = connect()
GLib.unix_signal_add(GLib.PRIORITY_DEFAULT, signal.SIGUSR1, on_command)
if 'tells' in sys.argv:
    bus.signal_subscribe(LOGIND, 'org.freedesktop.DBus.Properties', 'PropertiesChanged', None, None, 0, on_properties)
if 'answers' in sys.argv:
    bus.signal_subscribe(LOGIND, SESSION, 'Lock', None, None, 0, on_lock)
    bus.call_sync(LOGIND, '/', 'org.freedesktop.DBus.Peer', 'Ping', None, None, 0, -1)
print('running', flush=True)
GLib.MainLoop().run()
