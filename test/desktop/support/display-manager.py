"""A stand-in for a display manager's D-Bus interface. Its greeters are real logind sessions that draw nothing.

Usage: display-manager.py gdm|lightdm|sddm works|refuses|cannot-switch|opens-nothing|is-slow
It prints a line for each request. A slow one answers once /run/bed/answer exists.
"""

import os
import subprocess
import sys
import time
import uuid

import dbus
import dbus.service
from dbus.mainloop.glib import DBusGMainLoop
from gi.repository import GLib

KIND, BEHAVIOUR = sys.argv[1:]
SHARED = "org.freedesktop.DisplayManager"
ROOT = "/org/freedesktop/DisplayManager"
GDM_ROOT = "/org/gnome/DisplayManager"


def open_greeter(method):
    print(method, flush=True)
    if BEHAVIOUR == "refuses":
        raise dbus.DBusException("out of displays")
    if BEHAVIOUR == "opens-nothing":
        return
    while BEHAVIOUR == "is-slow" and not os.path.exists("/run/bed/answer"):
        time.sleep(0.02)
    session = "-p User=tester -p PAMName=login -E XDG_SESSION_CLASS=greeter -E XDG_SEAT=seat0"
    greeter = ["sh", "-c", "loginctl activate; exec sleep infinity"]
    subprocess.run(["systemd-run", "-q", f"--unit=bed-login-{uuid.uuid4()}", *session.split(), *greeter], check=True)


class Factory(dbus.service.Object):
    @dbus.service.method("org.gnome.DisplayManager.LocalDisplayFactory", out_signature="o")
    def CreateTransientDisplay(self):
        open_greeter("CreateTransientDisplay")
        return f"{GDM_ROOT}/Displays/1"


class Manager(dbus.service.Object):
    @dbus.service.method(dbus.PROPERTIES_IFACE, in_signature="ss", out_signature="v")
    def Get(self, interface, name):
        return self.GetAll(interface)[name]

    @dbus.service.method(dbus.PROPERTIES_IFACE, in_signature="s", out_signature="a{sv}")
    def GetAll(self, _interface):
        return {"Version": "48.0"} if KIND == "gdm" else {"Seats": dbus.Array([f"{ROOT}/Seat0"], signature="o")}


class Seat(dbus.service.Object):
    @dbus.service.method(dbus.PROPERTIES_IFACE, in_signature="ss", out_signature="v")
    def Get(self, _interface, name):
        return {"CanSwitch": BEHAVIOUR != "cannot-switch"}[name]

    @dbus.service.method(f"{SHARED}.Seat")
    def SwitchToGreeter(self):
        open_greeter("SwitchToGreeter")


bus = dbus.SystemBus(mainloop=DBusGMainLoop())
if KIND == "gdm":
    objects = [Manager(bus, f"{GDM_ROOT}/Manager"), Factory(bus, f"{GDM_ROOT}/LocalDisplayFactory")]
else:
    objects = [Manager(bus, ROOT), Seat(bus, f"{ROOT}/Seat0")]
owned = dbus.service.BusName("org.gnome.DisplayManager" if KIND == "gdm" else SHARED, bus)
print("ready", flush=True)
GLib.MainLoop().run()
