#!/usr/bin/python3
"""timed-locker.py SECONDS: asks for the lock when its process is that old, however long Python took to start, and
never draws.
"""
import os, signal, struct, sys, time
from wayland_wire import BIND, DISPLAY_ID, GET_REGISTRY, LOCK, LOCK_MANAGER, connect, message, word

REGISTRY, MANAGER, LOCK_ID = range(2, 5)

with open('/proc/self/stat') as stat:
    started = int(stat.read().rpartition(')')[2].split()[19]) / os.sysconf('SC_CLK_TCK')
display = connect()
events = display.makefile('rb')
display.sendall(message(DISPLAY_ID, GET_REGISTRY, word(REGISTRY)))
announcement = b''
while LOCK_MANAGER not in announcement:
    announcement = events.read(struct.unpack('IHH', events.read(8))[2] - 8)
time.sleep(max(0, started + float(sys.argv[1]) - time.clock_gettime(time.CLOCK_BOOTTIME)))
display.sendall(message(REGISTRY, BIND, announcement + word(MANAGER)) + message(MANAGER, LOCK, word(LOCK_ID)))
signal.pause()
