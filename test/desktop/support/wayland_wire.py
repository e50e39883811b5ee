"""What the scripts that speak Wayland share: messages, and a relay that may rewrite them."""
import os, socket, struct, threading

RUNTIME_DIR = os.environ['XDG_RUNTIME_DIR']
DISPLAY_ID, SYNC, GET_REGISTRY, DELETE_ID = 1, 0, 1, 1
BIND, GLOBAL = 0, 0
LOCK_MANAGER, LOCK = b'ext_session_lock_manager_v1\0', 1
GET_LOCK_SURFACE, UNLOCK_AND_DESTROY, LOCKED, FINISHED = 1, 2, 0, 1


def message(target, opcode, body=b''):
    return struct.pack('II', target, (len(body) + 8) << 16 | opcode) + body


def word(number):
    return struct.pack('I', number)


def first_word(body):
    return struct.unpack_from('I', body)[0]


def connect():
    display = socket.socket(socket.AF_UNIX)
    display.connect(os.path.join(RUNTIME_DIR, os.environ['WAYLAND_DISPLAY']))
    return display


def listen(name):
    listener = socket.socket(socket.AF_UNIX)
    listener.bind(os.path.join(RUNTIME_DIR, name))
    listener.listen()
    return listener


def pass_on(source, sink, rewrite, on_end=lambda: None):
    pending, fds = b'', []
    try:
        while True:
            received, more_fds, _, _ = socket.recv_fds(source, 4096, 28)
            if not received:
                break
            pending, fds = pending + received, fds + more_fds
            while len(pending) >= 8 and len(pending) >= (size := struct.unpack_from('I', pending, 4)[0] >> 16):
                # One by one, since `rewrite` may stall.
                if outgoing := rewrite(*struct.unpack_from('IH', pending), pending[8:size]):
                    socket.send_fds(sink, [outgoing], fds)
                    while fds:
                        os.close(fds.pop())
                pending = pending[size:]
    except ConnectionError:
        pass
    on_end()
    sink.shutdown(socket.SHUT_RDWR)


def relay(client, on_request, on_event=message, on_leaving=lambda: None):
    """Joins a client to the compositor. Each handler takes a message, and gives the bytes to send in its place."""
    compositor = connect()
    threading.Thread(target=pass_on, args=(client, compositor, on_request, on_leaving)).start()
    threading.Thread(target=pass_on, args=(compositor, client, on_event)).start()
