"""Inhibits at whoever owns a name, as a browser does. SIGUSR1 ends its inhibitor, and SIGUSR2 takes a new one.

Usage: player.py NAME PATH INTERFACE WHO WHY
"""
import itertools
import signal
import sys

import dbus

name, path, interface, who, why = sys.argv[1:]
SIGNALS = [signal.SIGUSR1, signal.SIGUSR2]
signal.pthread_sigmask(signal.SIG_BLOCK, SIGNALS)
bus = dbus.SessionBus()

order = signal.SIGUSR2
for count in itertools.count(1):
    try:
        if order == signal.SIGUSR2:
            cookie = bus.call_blocking(name, path, interface, "Inhibit", "ss", (who, why))
        else:
            bus.call_blocking(name, path, interface, "UnInhibit", "u", (cookie,))
        print(f"call {count} answered", flush=True)
    except dbus.DBusException:
        print(f"call {count} failed", flush=True)
    order = signal.sigwait(SIGNALS)
