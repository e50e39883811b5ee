#!/usr/bin/python3
"""refusing-compositor.py NAME: a Wayland socket that leads to the real compositor, but refuses every
session lock while logind says that the session is inactive. Prints a line for each refusal.
"""
import os, socket, struct, sys, threading

RUNTIME_DIR = os.environ['XDG_RUNTIME_DIR']
DISPLAY_ID, SYNC, DELETE_ID = 1, 0, 1
BIND, LOCK, FINISHED = 0, 1, 1


def is_active():
    with open(f'/run/systemd/sessions/{os.environ["XDG_SESSION_ID"]}') as state:
        return 'ACTIVE=1\n' in state


def message(target, opcode, body=b''):
    return struct.pack('II', target, (len(body) + 8) << 16 | opcode) + body


def relay(source, sink, rewrite):
    pending, fds = b'', []
    try:
        while True:
            received, more_fds, _, _ = socket.recv_fds(source, 4096, 28)
            if not received:
                break
            pending, fds, outgoing = pending + received, fds + more_fds, b''
            while len(pending) >= 8 and len(pending) >= (size := struct.unpack_from('I', pending, 4)[0] >> 16):
                outgoing += rewrite(*struct.unpack_from('IH', pending), pending[8:size])
                pending = pending[size:]
            if outgoing:
                socket.send_fds(sink, [outgoing], fds)
                while fds:
                    os.close(fds.pop())
    except ConnectionError:
        pass
    sink.shutdown(socket.SHUT_RDWR)


def serve(client):
    managers, refused = set(), set()

    def on_request(target, opcode, body):
        if opcode == BIND and b'ext_session_lock_manager_v1\0' in body:
            managers.add(struct.unpack('I', body[-4:])[0])
        elif target in managers and opcode == LOCK and not is_active():
            refused.add(struct.unpack('I', body)[0])
            print('refused', flush=True)
            # Object ids may have no gaps, so a callback takes the lock's. Its answer becomes the refusal.
            return message(DISPLAY_ID, SYNC, body)
        return b'' if target in refused else message(target, opcode, body)

    def on_event(target, opcode, body):
        if target == DISPLAY_ID and opcode == DELETE_ID and struct.unpack('I', body)[0] in refused:
            return b''
        return message(target, FINISHED) if target in refused else message(target, opcode, body)

    compositor = socket.socket(socket.AF_UNIX)
    compositor.connect(os.path.join(RUNTIME_DIR, os.environ['WAYLAND_DISPLAY']))
    threading.Thread(target=relay, args=(client, compositor, on_request)).start()
    threading.Thread(target=relay, args=(compositor, client, on_event)).start()


listener = socket.socket(socket.AF_UNIX)
listener.bind(os.path.join(RUNTIME_DIR, sys.argv[1]))
listener.listen()
print('listening', flush=True)
while True:
    serve(listener.accept()[0])
