"""Usage: history.py fill COUNT | time COMMAND... | memory COMMAND...

Writes a history into the journal, and measures the commands that read it. It prints a list of figures as JSON.
"""

import json
import os
import socket
import subprocess
import sys
import time

RECORDS = [
    ("Locking (idle)", "EVENT=locking REASON=idle"),
    ("Locked by swaylock", "EVENT=locked REASON=idle LOCKER=swaylock MS={ms}"),
    ("Step dark: screen-off", "EVENT=step STEP=dark ACTION=screen-off"),
    ("Unlocked", "EVENT=unlocked"),
    ("The idle lock is held off by mpv (Süße Träume {at})", "EVENT=held BY=mpv"),
]


def fill(count):
    journal = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
    journal.connect("/run/systemd/journal/socket")
    first = int(time.time() - int(count))
    for at in range(int(count)):
        message, fields = RECORDS[at % len(RECORDS)]
        own = [f"SCREENLOCK_{each}" for each in f"HISTORY=1 TIME={first + at}000 {fields}".split()]
        lines = [f"MESSAGE={message}", "PRIORITY=6", "SYSLOG_IDENTIFIER=bench-history", *own, ""]
        journal.send("\n".join(lines).format(ms=at % 200, at=at).encode())
    return []


def timed(*argv):
    began = time.monotonic()
    subprocess.run(argv, stdout=subprocess.DEVNULL, check=True)
    return [(time.monotonic() - began) * 1000]


def memory(*argv):
    """The peak of the command's own process, in MiB. rusage would add the journal that journalctl maps."""
    child = subprocess.Popen(argv, stdout=subprocess.PIPE)
    peak = 0
    while os.read(child.stdout.fileno(), 65536):
        with open(f"/proc/{child.pid}/status") as status:
            peak = max([peak, *(int(line.split()[1]) for line in status if line.startswith("VmHWM"))])
    if child.wait() != 0:
        raise SystemExit(f"{argv} failed")
    return [peak / 1024]


print(json.dumps({"fill": fill, "time": timed, "memory": memory}[sys.argv[1]](*sys.argv[2:])))
