#!/usr/bin/python3
"""flood.py locks|reloads COUNT: asks the daemon for that many, by every road in turn."""
import dbus, itertools, json, os, signal, sys

NAME = 'org.example.wayland_screenlock_proxy'
CONFIG = os.path.expanduser('~/.config/wayland-screenlock-proxy/config.ini')

daemon = dbus.Interface(dbus.SessionBus().get_object(NAME, '/' + NAME.replace('.', '/')), f'{NAME}.Control1')
logind = dbus.SystemBus().get_object('org.freedesktop.login1', '/org/freedesktop/login1')
status = json.loads(daemon.GetStatus())


def lock_through_logind():
    logind.LockSession(status['session'], dbus_interface='org.freedesktop.login1.Manager')


def locks(count):
    roads = itertools.cycle([lock_through_logind, daemon.Lock, lambda: os.kill(status['pid'], signal.SIGUSR1)])
    for ask in itertools.islice(roads, count):
        ask()


def reloads(count):
    """Signals that pile up count as one, so each reload is awaited. The last sets a timeout of 10000 + count."""
    with open(CONFIG) as file:
        original = file.read()
    for timeout in range(10001, 10001 + count):
        with open(f'{CONFIG}.new', 'w') as file:
            file.write(f'{original}idle_lock_timeout = {timeout}\n')
        os.replace(f'{CONFIG}.new', CONFIG)
        os.kill(status['pid'], signal.SIGHUP)
        while json.loads(daemon.GetStatus())['idle_timeout'] != timeout:
            pass


{'locks': locks, 'reloads': reloads}[sys.argv[1]](int(sys.argv[2]))
daemon.GetStatus()
