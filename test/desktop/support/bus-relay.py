#!/usr/bin/python3
"""bus-relay.py SOCKET BUS: a D-Bus socket that leads to a real bus, and is unreliable on demand.

SOCKET.rule holds "swallow MEMBER" or "double MEMBER". SIGUSR1 drops every connection.
Prints a line for each thing that it does.
"""
import contextlib, os, signal, socket, struct, sys, threading

ADDRESS, BUS = sys.argv[1:]
HEADER_SIZE = 16
connections = set()


def read(source, size, fds):
    data = b''
    while len(data) < size:
        more, more_fds, _, _ = socket.recv_fds(source, size - len(data), 16)
        if not more:
            raise ConnectionError
        data += more
        fds += more_fds
    return data


def read_message(source, fds):
    """A whole message, or one line of the authentication that comes before them."""
    data = read(source, 1, fds)
    if data == b'l':
        data += read(source, HEADER_SIZE - 1, fds)
        body, _, fields = struct.unpack_from('<3I', data, 4)
        return data + read(source, (fields + 7) // 8 * 8 + body, fds)
    while not data.endswith(b'\r\n'):
        data += read(source, 1, fds)
    return data


def copies_of(message):
    with open(f'{ADDRESS}.rule') as file:
        rule = file.read().split()
    if not rule or b'\0' + rule[1].encode() + b'\0' not in message:
        return 1
    print(*rule, flush=True)
    return {'swallow': 0, 'double': 2}[rule[0]]


def hang_up(connection):
    with contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)


def relay(source, sink):
    connections.add(source)
    with contextlib.suppress(ConnectionError):
        while True:
            fds = []
            try:
                message = read_message(source, fds)
                for _ in range(copies_of(message)):
                    socket.send_fds(sink, [message], fds)
            finally:
                # A copy of an inhibitor's descriptor would keep it in force.
                for fd in fds:
                    os.close(fd)
    connections.discard(source)
    hang_up(sink)


def drop_all(*_):
    for connection in list(connections):
        hang_up(connection)
    print('dropped', flush=True)


signal.signal(signal.SIGUSR1, drop_all)
open(f'{ADDRESS}.rule', 'w').close()
listener = socket.socket(socket.AF_UNIX)
listener.bind(ADDRESS)
listener.listen()
print('listening', flush=True)
while True:
    client, bus = listener.accept()[0], socket.socket(socket.AF_UNIX)
    bus.connect(BUS)
    for ends in (client, bus), (bus, client):
        threading.Thread(target=relay, args=ends, daemon=True).start()
