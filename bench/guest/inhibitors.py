"""Holds inhibitors as applications do, until it is killed. Usage: inhibitors.py TOTAL PER_CLIENT"""
import signal
import sys

import dbus

NAME = "org.freedesktop.ScreenSaver"
total, per_client = map(int, sys.argv[1:])
clients = [dbus.SessionBus(private=True) for _ in range(total // per_client)]
for at in range(total):
    request = [f"player {at}", "Playing a film"]
    clients[at // per_client].call_blocking(NAME, "/org/freedesktop/ScreenSaver", NAME, "Inhibit", "ss", request)
signal.pause()
