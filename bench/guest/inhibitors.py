"""Holds inhibitors as applications do, until it is killed. Usage: inhibitors.py TOTAL PER_CLIENT"""
import signal
import sys

import dbus

NAME, PATH = "org.freedesktop.ScreenSaver", "/org/freedesktop/ScreenSaver"
total, per_client = map(int, sys.argv[1:])
clients = [dbus.SessionBus(private=True) for _ in range(total // per_client)]
for at in range(total):
    clients[at // per_client].call_blocking(NAME, PATH, NAME, "Inhibit", "ss", [f"player {at}", "A film"])
signal.pause()
