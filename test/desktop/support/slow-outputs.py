#!/usr/bin/python3
"""A relay in front of sway, whose outputs come on half a second after they are asked to, as real monitors do."""
import struct, subprocess, sys
from wayland_wire import BIND, DISPLAY_ID, GET_REGISTRY, first_word, listen, message, relay, word

POWER_MANAGER = b'zwlr_output_power_manager_v1\0'
GET_OUTPUT_POWER, SET_MODE, DESTROY, ON = 0, 0, 1, 1


def serve(client):
    kinds = {}

    def on_request(target, opcode, body):
        request = (kinds.get(target), opcode)
        if (target, opcode) == (DISPLAY_ID, GET_REGISTRY):
            kinds[first_word(body)] = 'registry'
        elif request == ('registry', BIND) and POWER_MANAGER in body:
            kinds[struct.unpack('I', body[-4:])[0]] = 'manager'
        elif request == ('manager', GET_OUTPUT_POWER):
            kinds[first_word(body)] = 'control'
        elif request == ('control', DESTROY):
            del kinds[target]
        elif request == ('control', SET_MODE) and body == word(ON):
            subprocess.Popen('sleep 0.5; swaymsg -q output "*" power on', shell=True)
            return b''
        return message(target, opcode, body)

    relay(client, on_request)


listener = listen(sys.argv[1])
print('listening', flush=True)
while True:
    serve(listener.accept()[0])
