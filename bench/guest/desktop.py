"""The desktop as root sees it from outside: logind, the compositor's confirmations and swaylock."""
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


def swaylocks():
    """The living ones, each with whether it is ready for the signal that unlocks it."""
    found = {}
    for pid in filter(str.isdigit, os.listdir("/proc")):
        try:
            with open(f"/proc/{pid}/status") as file:
                status = file.read()
        except OSError:
            continue
        if status.startswith("Name:\tswaylock\n") and "\nState:\tZ" not in status:
            caught = int(status.split("SigCgt:")[1].split()[0], 16)
            found[int(pid)] = bool(caught >> (signal.SIGUSR1 - 1) & 1)
    return found


def prompt():
    return until("swaylock's prompt", lambda: [pid for pid, ready in swaylocks().items() if ready])[0]


def unlock():
    os.kill(prompt(), signal.SIGUSR1)
    until("swaylock to exit", lambda: not swaylocks())


class Confirmations:
    def __init__(self):
        self.fd = os.open("/run/bed/confirmations", os.O_RDWR)
        while select.select([self.fd], [], [], 0)[0]:
            os.read(self.fd, 4096)

    def next(self):
        """When the compositor next confirmed a swaylock's lock, which our witness asks for in its name."""
        while True:
            await_readable("a lock by swaylock", self.fd)
            for line in os.read(self.fd, 4096).decode().splitlines():
                if line.endswith((" swaylock", " screenlock-witn")):
                    return int(line.split()[0])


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

    def inhibitor(self):
        """A descriptor that becomes readable when the only inhibitor's holder lets go of it."""
        folder = "/run/systemd/inhibit"
        pipes = until("a sleep inhibitor", lambda: [name for name in os.listdir(folder) if name.endswith(".ref")])
        return os.open(f"{folder}/{pipes[0]}", os.O_RDONLY | os.O_NONBLOCK)
