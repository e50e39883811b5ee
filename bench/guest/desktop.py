"""The desktop as root sees it from outside: logind, the compositor's confirmations and the lockers."""
import glob
import os
import select
import signal
import subprocess
import time

import dbus
import dbus.lowlevel

LOGIND = "org.freedesktop.login1"
MANAGER = (LOGIND, "/org/freedesktop/login1", f"{LOGIND}.Manager")
PATIENCE_S = 30

# Processes go by their first 15 letters.
SHIELD, WITNESS = "screenlock-shie", "screenlock-witn"
# Each locker's process, the signal that unlocks it, and the mask that shows when it is ready for that.
LOCKERS = {
    "swaylock": ("swaylock", signal.SIGUSR1, "SigCgt:"),
    "gtklock": ("gtklock", signal.SIGTERM, "SigCgt:"),
    "builtin": ("screenlock-prom", signal.SIGUSR1, "SigBlk:"),
    "parked": ("screenlock-park", signal.SIGUSR1, "SigBlk:"),
}

now = time.monotonic_ns


def until(what, look, pause=0.01):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := look()):
        if time.monotonic() > deadline:
            raise SystemExit(f"Waited {PATIENCE_S} s for {what}")
        time.sleep(pause)
    return found


def await_readable(what, fd):
    if not select.select([fd], [], [], PATIENCE_S)[0]:
        raise SystemExit(f"Waited {PATIENCE_S} s for {what}")


def running(locker="swaylock"):
    """Its living processes, each with whether it is ready for the signal that unlocks it."""
    name, unlocking, mask = LOCKERS[locker]
    found = {}
    for pid in filter(str.isdigit, os.listdir("/proc")):
        try:
            with open(f"/proc/{pid}/status") as file:
                status = file.read()
        except OSError:
            continue
        if status.startswith(f"Name:\t{name}\n") and "\nState:\tZ" not in status:
            caught = int(status.split(mask)[1].split()[0], 16)
            found[int(pid)] = bool(caught >> (unlocking - 1) & 1)
    return found


def prompt(locker="swaylock"):
    return until(f"{locker}'s prompt", lambda: [pid for pid, ready in running(locker).items() if ready])[0]


def unlock(locker):
    os.kill(prompt(locker), LOCKERS[locker][1])
    until(f"{locker} to exit", lambda: not running(locker))


class Confirmations:
    def __init__(self):
        self.fd = os.open("/run/bed/confirmations", os.O_RDWR)
        while select.select([self.fd], [], [], 0)[0]:
            os.read(self.fd, 4096)
        self.unread = []

    def next_by(self, *names):
        """When the compositor next confirmed a lock for a process of one of these names."""
        while True:
            if not self.unread:
                await_readable(f"a lock by {names[0]}", self.fd)
                self.unread = os.read(self.fd, 4096).decode().splitlines()
            moment, _, name = self.unread.pop(0).partition(" ")
            if name in names:
                return int(moment)

    def next(self, locker="swaylock"):
        """Our witness asks in a locker's name."""
        return self.next_by(LOCKERS[locker][0], WITNESS)


class Logind:
    def __init__(self):
        self.bus = dbus.SystemBus()
        self.session = os.environ["XDG_SESSION_ID"]
        self.path = self.bus.call_blocking(*MANAGER, "GetSession", "s", [self.session])

    def _ask(self, method, argument):
        """Gives the time of asking. No reply is wanted, so that we sleep while the daemon works."""
        message = dbus.lowlevel.MethodCallMessage(*MANAGER, method)
        message.append(argument)
        message.set_no_reply(True)
        asked = now()
        self.bus.send_message(message)
        self.bus.flush()
        return asked

    def _get(self, path, interface, name):
        arguments = [f"{LOGIND}.{interface}", name]
        return self.bus.call_blocking(LOGIND, path, dbus.PROPERTIES_IFACE, "Get", "ss", arguments)

    def lock(self):
        return self._ask("LockSession", self.session)

    def suspend(self):
        # Only the bed's stand-in for /sys/power is a tmpfs. The real one would put the host to sleep.
        if subprocess.check_output(["stat", "-f", "-c", "%T", "/sys/power"]) != b"tmpfs\n":
            raise SystemExit("Refusing to suspend outside the test bed")
        return self._ask("Suspend", False)

    def locked_hint(self):
        return self._get(self.path, "Session", "LockedHint")

    def sleeping(self):
        return self._get(MANAGER[1], "Manager", "PreparingForSleep")

    def inhibitors(self):
        """For each inhibitor, a descriptor that becomes readable when its holder lets go of it."""
        pipes = until("a sleep inhibitor", lambda: glob.glob("/run/systemd/inhibit/*.ref"))
        return [os.open(pipe, os.O_RDONLY | os.O_NONBLOCK) for pipe in pipes]
