#!/usr/bin/python3
"""older-keeper.py SOCKET: stands in for a keeper that speaks an earlier protocol, and obeys nothing."""
import os, socket, sys

os.unlink(sys.argv[1])
listener = socket.socket(socket.AF_UNIX)
listener.bind(sys.argv[1])
listener.listen()
print('listening', flush=True)
daemons = []
while True:
    daemons.append(listener.accept()[0])
    # In today's protocol, the rest would mean that the owner has unlocked.
    daemons[-1].send(f'hello 2 {os.getpid()}\nrun 1 swaylock 0\nready 1\nexited 1 0 0 \nsynced\n'.encode())
