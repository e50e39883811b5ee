#!/usr/bin/python3
"""Plays swaylock-effects or swaylock-plugin, under whichever name it is installed, and has swaylock draw and check
the password. Its arguments override swaylock's config, and each start adds a line to /run/bed/lenient.

--grace SECONDS    Any key unlocks for that long.
--fade-in SECONDS  With --screenshots, it shows the sharp desktop, as the first frame of a fade does, and stays there.
"""
import argparse, os, signal, socket, subprocess, sys, time

if sys.argv[1:] == ['-v']:
    print('swaylock version 1.7.0.0')
    sys.exit()

sys.path.insert(0, '/run/bed')
from wayland_wire import BIND, first_word, message, relay

GET_KEYBOARD, KEY = 1, 3

parser = argparse.ArgumentParser()
parser.add_argument('-C', '--config', default=os.path.expanduser('~/.config/swaylock/config'))
parser.add_argument('-e', action='store_true')
parser.add_argument('--screenshots', action='store_true')
parser.add_argument('--grace', type=float, default=0)
parser.add_argument('--fade-in', type=float, default=0)
config = parser.parse_args().config
lines = open(config).read().split() if os.path.exists(config) else []
options = parser.parse_args([f'--{line}' for line in lines] + sys.argv[1:])

with open('/run/bed/lenient', 'a') as notes:
    print(os.environ.get('SCREENLOCK_REASON'), f'{options.grace:g}', file=notes)
looks = ['-c', '336699']
if options.screenshots and options.fade_in:
    subprocess.run(['grim', '/run/bed/fade.png'], check=True)
    looks = ['-i', '/run/bed/fade.png']

ours, theirs = socket.socketpair()
swaylock = subprocess.Popen(
    ['/usr/bin/swaylock', '-C', '/dev/null', *looks],
    env={**os.environ, 'WAYLAND_SOCKET': str(theirs.fileno())},
    pass_fds=[theirs.fileno()],
)
theirs.close()
grace_ends = time.monotonic() + options.grace
seats, keyboards = set(), set()


def on_request(target, opcode, body):
    if opcode == BIND and b'wl_seat\0' in body:
        seats.add(first_word(body[-4:]))
    elif target in seats and opcode == GET_KEYBOARD:
        keyboards.add(first_word(body))
    return message(target, opcode, body)


def on_event(target, opcode, body):
    if target in keyboards and opcode == KEY and time.monotonic() < grace_ends:
        swaylock.send_signal(signal.SIGUSR1)
    return message(target, opcode, body)


relay(ours, on_request, on_event)
sys.exit(swaylock.wait())
