"""A logind for one keeper, on the bus that its argument names. It answers each line on descriptor 3 with one.

  Lock PATH | PrepareForSleep 0|1 | Active 0|1   sends that signal, and gives its sender and serial
  flush                                          returns once the keeper has subscribed and has read everything

An inhibitor is the file `inhibitor` beside the bus, opened.
"""
import ctypes
import os
import select
import sys
from ctypes import byref, c_char_p, c_uint64, c_void_p

MANAGER = b'/org/freedesktop/login1', b'org.freedesktop.login1.Manager'
SESSION = b'org.freedesktop.login1.Session'
sd = ctypes.CDLL('libsystemd.so.0')
sd.sd_bus_message_get_member.restype = sd.sd_bus_message_get_sender.restype = c_char_p
bus, name = c_void_p(), c_char_p()
properties = {b'Active': 1, b'PreparingForSleep': 0}
keeper = None


def serve():
    """Answers all calls that have come."""
    global keeper
    call, interface, key = c_void_p(), c_char_p(), c_char_p()
    while (status := sd.sd_bus_process(bus, byref(call))) > 0:
        member = sd.sd_bus_message_get_member(call) if call else None
        if member == b'Get':
            keeper = sd.sd_bus_message_get_sender(call)
            sd.sd_bus_message_read(call, b'ss', byref(interface), byref(key))
            sd.sd_bus_reply_method_return(call, b'v', b'b', properties[key.value])
        elif member == b'Inhibit':
            with open(os.path.join(os.path.dirname(sys.argv[1]), 'inhibitor'), 'w') as file:
                sd.sd_bus_reply_method_return(call, b'h', file.fileno())
    if status < 0:
        sys.exit()


def emit(path, interface, member, *arguments):
    signal, serial = c_void_p(), c_uint64()
    sd.sd_bus_message_new_signal(bus, byref(signal), path, interface, member)
    sd.sd_bus_message_append(signal, *arguments)
    sd.sd_bus_send(bus, signal, byref(serial))
    return b'%s %d' % (name.value, serial.value)


def obey(verb, value=None):
    if verb == b'Lock':
        return emit(value, SESSION, verb, b'')
    if verb == b'PrepareForSleep':
        properties[b'PreparingForSleep'] = int(value)
        return emit(*MANAGER, verb, b'b', int(value))
    if verb == b'Active':
        properties[verb] = int(value)
        change = b'sa{sv}as', SESSION, 2, b'IdleHint', b'b', 0, verb, b'b', int(value), 0
        return emit(b'/session', b'org.freedesktop.DBus.Properties', b'PropertiesChanged', *change)
    while not keeper:
        sd.sd_bus_wait(bus, c_uint64(100_000))
        serve()
    # The second follows our answers to whatever the keeper had asked before the first.
    for _ in range(2):
        sd.sd_bus_call_method(bus, keeper, b'/', b'org.freedesktop.DBus.Peer', b'Ping', None, None, None)
        serve()
    return b'flushed'


sd.sd_bus_new(byref(bus))
sd.sd_bus_set_address(bus, b'unix:path=' + sys.argv[1].encode())
sd.sd_bus_set_bus_client(bus, 1)
assert sd.sd_bus_start(bus) >= 0 and sd.sd_bus_request_name(bus, b'org.freedesktop.login1', c_uint64(0)) >= 0
sd.sd_bus_get_unique_name(bus, byref(name))
os.write(3, b'ready\n')
while True:
    serve()
    if 3 in select.select([3, sd.sd_bus_get_fd(bus)], [], [])[0]:
        words = os.read(3, 256).split() or sys.exit()
        answer = obey(*words)
        sd.sd_bus_flush(bus)
        os.write(3, answer + b'\n')
