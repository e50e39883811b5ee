#!/usr/bin/python3
"""Stalls or kills one process at an exact moment, which commands from outside the machine are too slow for.

Usage: ambush.py FOLDER LAG_MS LENGTH_MS|kill PID|NAME...

With names, the victim is the next process to take one of them. It is hit LAG_MS after it was found. The file
FOLDER/ready appears when the ambush is laid, and FOLDER/over calls off one that has found nobody.
Prints the victim's pid if it was hit. A stall uses the cgroup freezer, of which no parent is told.
"""
import contextlib
import os
import signal
import sys
import time
from pathlib import Path

folder, lag_ms, length_ms, *wanted = sys.argv[1:]
ready, over = Path(folder, 'ready'), Path(folder, 'over')


def named():
    found = set()
    for pid in filter(str.isdigit, os.listdir('/proc')):
        with contextlib.suppress(OSError), open(f'/proc/{pid}/comm') as file:
            name = file.read().strip()
            if any(name == each[:15] for each in wanted):
                found.add(int(pid))
    return found


def await_newcomer():
    known = named()
    ready.touch()
    while not over.exists():
        if newcomers := named() - known:
            return min(newcomers)
        time.sleep(0.002)
    return None


def thaw(freezer):
    """A process that is dying cannot leave, and systemd may have removed the whole unit."""
    while freezer.exists():
        with contextlib.suppress(OSError):
            for pid in (freezer / 'cgroup.procs').read_text().split():
                (freezer.parent / 'cgroup.procs').write_text(pid)
            freezer.rmdir()
        time.sleep(0.005)


def stall(pid):
    home = Path('/sys/fs/cgroup' + Path(f'/proc/{pid}/cgroup').read_text().split('0::')[1].strip())
    freezer = home / f'stall-{pid}'
    freezer.mkdir()
    try:
        # The user's manager must own it to clean up after a kill.
        owner = home.stat()
        for path in (freezer, *freezer.iterdir()):
            os.chown(path, owner.st_uid, owner.st_gid)
        (freezer / 'cgroup.freeze').write_text('1')
        (freezer / 'cgroup.procs').write_text(str(pid))
        ready.touch()
        time.sleep(int(length_ms) / 1000)
    finally:
        thaw(freezer)


victim = int(wanted[0]) if wanted[0].isdigit() else await_newcomer()
# The victim may end by itself at any time.
with contextlib.suppress(FileNotFoundError, ProcessLookupError):
    if victim:
        if int(lag_ms) > 0:
            ready.touch()
            time.sleep(int(lag_ms) / 1000)
        if length_ms == 'kill':
            os.kill(victim, signal.SIGKILL)
        else:
            stall(victim)
        print(victim)
ready.touch()
