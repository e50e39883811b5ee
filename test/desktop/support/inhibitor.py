"""Inhibits as a browser does, and prints each cookie or error. SIGUSR1 ends the inhibitors but not the client.

Usage: inhibitor.py PATH WHO WHY COUNT
"""
import signal
import sys

import dbus

NAME = "org.freedesktop.ScreenSaver"
path, who, why, count = sys.argv[1:]
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])
saver = dbus.Interface(dbus.SessionBus().get_object(NAME, path), NAME)

cookies = []
for _ in range(int(count)):
    try:
        cookies.append(saver.Inhibit(who, why))
        print(f"cookie {cookies[-1]:d}")
    except dbus.DBusException as error:
        print(error.get_dbus_name())
print("holding", flush=True)

signal.sigwait([signal.SIGUSR1])
for cookie in cookies:
    saver.UnInhibit(cookie)
signal.pause()
