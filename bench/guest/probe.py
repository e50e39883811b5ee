"""Takes one measurement, and prints its times in milliseconds. Usage: probe.py MEASURE [ARGUMENT...]"""
import os
import signal
import socket
import subprocess
import sys
import time

from desktop import SHIELD, Confirmations, Logind, await_readable, now, prompt, running, unlock, until

QUIET_S = 0.1
COMMITS = "/run/bed/commits"
STILL_NS = 1_500_000_000
SILENCE = [(os.POSIX_SPAWN_OPEN, fd, "/dev/null", os.O_WRONLY, 0) for fd in (1, 2)]


def rest():
    """Lets our own start, or the last step, die down."""
    time.sleep(QUIET_S)


def spawn(argv, env=os.environ):
    environment = dict(env)
    began = now()
    return began, os.posix_spawnp(argv[0], argv, environment, file_actions=SILENCE)


def hold(locker="swaylock"):
    logind, confirmations = Logind(), Confirmations()
    rest()
    asked = logind.lock()
    return [confirmations.next(locker) - asked]


def hold_directly():
    confirmations = Confirmations()
    rest()
    began, _ = spawn(["swaylock"])
    return [confirmations.next() - began]


def release(locker="swaylock"):
    rest()
    unlock(locker)
    return []


def lock(locker="swaylock"):
    return hold(locker) + release(locker)


def cover(locker, hangs="false"):
    """Until the shield is confirmed. A locker that hangs is then let go on."""
    logind, confirmations = Logind(), Confirmations()
    rest()
    asked = logind.lock()
    covered = confirmations.next_by(SHIELD)
    if hangs == "true":
        with open("/run/bed/release", "w") as waiting:
            waiting.write("\n")
    confirmations.next(locker)
    return [covered - asked] + release(locker)


def parked():
    """The parked prompt. Each unlock parks a fresh one, so this waits for one that stays."""
    def steady():
        before = list(running("parked"))
        rest()
        return len(before) == 1 and list(running("parked")) == before and before[0]
    return until("a parked prompt", steady)


def lock_parked():
    pid = parked()
    taken = hold("builtin")
    if prompt("builtin") != pid:
        raise SystemExit("The parked prompt was passed over")
    return taken + release("builtin")


def hold_drawn(locker):
    """Until the locker's last commit, after which the screen stays as it is."""
    if locker == "builtin":
        parked()
    logind, confirmations = Logind(), Confirmations()
    os.close(os.open(COMMITS, os.O_CREAT | os.O_TRUNC))
    os.chmod(COMMITS, 0o666)

    def last_commit():
        with open(COMMITS) as commits:
            last = max(map(int, commits), default=0)
        return now() - last > STILL_NS and last

    rest()
    asked = logind.lock()
    confirmations.next(locker)
    drawn = until("the locker to finish drawing", last_commit, pause=STILL_NS / 1e9)
    os.remove(COMMITS)
    return [drawn - asked]


def frozen(daemon):
    """Until the parked prompt has locked for a stopped daemon, and until the next daemon has set LockedHint."""
    logind, confirmations = Logind(), Confirmations()
    parked()
    os.kill(int(daemon), signal.SIGSTOP)
    asked = logind.lock()
    confirmed = confirmations.next("builtin")
    until("LockedHint", logind.locked_hint)
    hinted = now()
    release("builtin")
    until("LockedHint to clear", lambda: not logind.locked_hint())
    return [confirmed - asked, hinted - asked]


def by_loginctl(count):
    """Whole locks, each ended by whichever locker has come: ours, or the keeper's prompt."""
    logind, times = Logind(), []
    for _ in range(int(count)):
        confirmations = Confirmations()
        rest()
        asked = now()
        subprocess.run(["loginctl", "lock-session", logind.session], check=True)
        times.append(confirmations.next() - asked)
        os.close(confirmations.fd)
        until("LockedHint", logind.locked_hint)
        release(until("a locker", lambda: next(filter(running, ["swaylock", "builtin"]), None)))
        until("LockedHint to clear", lambda: not logind.locked_hint())
    return times


def behind(*flood):
    """From `screenlockctl lock` to the confirmation. The calls queue up while the daemon is stopped."""
    logind, confirmations = Logind(), Confirmations()
    main_pid = ["systemctl", "--user", "show", "--value", "-p", "MainPID", "wayland-screenlock-proxy"]
    daemon = int(subprocess.check_output(main_pid))
    os.kill(daemon, signal.SIGSTOP)
    caller = subprocess.Popen(flood, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    caller.stdout.readline()
    os.kill(daemon, signal.SIGCONT)
    asked = now()
    subprocess.run(["screenlockctl", "lock"], check=True)
    took = confirmations.next("swaylock") - asked
    caller.wait()
    until("LockedHint", logind.locked_hint)
    return [took] + release("swaylock")


def typed(start):
    """The round trips of typist.py, which `start` must set off."""
    results = os.open("/run/bed/round-trips", os.O_RDWR)
    rest()
    start()
    await_readable("the typist's results", results)
    rest()
    return [int(each) for each in os.read(results, 4096).split()]


def keys():
    return typed(Logind().lock)


def keys_directly():
    return typed(lambda: spawn([os.path.join(os.path.dirname(__file__), "typist.py")]))


def lock_directly():
    return hold_directly() + release()


def suspend():
    """Until the inhibitor is released, and until the lock is confirmed."""
    logind, confirmations = Logind(), Confirmations()
    inhibitors = logind.inhibitors()
    rest()
    asked = logind.suspend()
    for inhibitor in inhibitors:
        await_readable("the inhibitor's release", inhibitor)
    released = now()
    until("the machine to wake", lambda: not logind.sleeping(), pause=0.05)
    return [released - asked, confirmations.next() - asked] + release()


def kill(replace=lambda pid: None):
    confirmations = Confirmations()
    pid = prompt()
    rest()
    killed = now()
    os.kill(pid, signal.SIGKILL)
    replace(pid)
    return [confirmations.next() - killed] + release()


def recover():
    hold()
    return kill()


def recover_directly():
    """The least that any supervisor must do: wait for the old locker's end, and start another."""
    hold_directly()
    return kill(lambda pid: (os.waitpid(pid, 0), spawn(["swaylock"])))


def cycles(count, sets_hint):
    """Locks and unlocks the stand-in. A daemon that sets LockedHint is followed through both changes."""
    logind, confirmations = Logind(), Confirmations()
    exits = os.open("/run/bed/release", os.O_RDWR)
    for _ in range(int(count)):
        logind.lock()
        confirmations.next()
        if sets_hint == "true":
            until("LockedHint", logind.locked_hint, pause=0.001)
        os.write(exits, b"\n")
        if sets_hint == "true":
            until("LockedHint to clear", lambda: not logind.locked_hint(), pause=0.001)
    until("the stand-in to exit", lambda: not running())
    return []


def run(*argv):
    rest()
    began, pid = spawn(argv)
    if os.waitpid(pid, 0)[1] != 0:
        raise SystemExit(f"{argv} failed")
    return [now() - began]


def start(*argv):
    """Until the program tells its service manager, played by us, that it guards the session."""
    manager = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
    manager.bind("\0bench-notify")
    rest()
    began, pid = spawn(argv, {**os.environ, "NOTIFY_SOCKET": "@bench-notify"})
    said = b""
    while not said.startswith(b"READY=1\nSTATUS=Guarding"):
        await_readable("the daemon to be ready", manager)
        said = manager.recv(4096)
    ready = now()
    rest()
    os.kill(pid, signal.SIGTERM)
    os.waitpid(pid, 0)
    return [ready - began]


MEASURES = [
    hold, hold_drawn, release, lock, lock_directly, lock_parked, cover, frozen, by_loginctl, keys, keys_directly,
    suspend, recover, recover_directly, cycles, run, start, behind,
]
measure = next(each for each in MEASURES if each.__name__ == sys.argv[1])
print([nanoseconds / 1e6 for nanoseconds in measure(*sys.argv[2:])])
