"""gamepad.py KIND: plugs in a device through uinput until it is ended. KIND is gamepad, keyboard or both.

It does what the file /run/bed/KIND says: `buttons`, `stick`, `drift` or nothing.
"""
import fcntl, itertools, os, pathlib, struct, sys, time

EV_SYN, EV_KEY, EV_ABS = 0, 1, 3
ABS_X, ABS_Y, BTN_SOUTH = 0, 1, 0x130
UI_DEV_CREATE, UI_SET_EVBIT, UI_SET_KEYBIT, UI_SET_ABSBIT = 0x5501, 0x40045564, 0x40045565, 0x40045567
AXES, EDGE = 64, 32767

kind = sys.argv[1]
device = os.open('/dev/uinput', os.O_WRONLY)


def offer(event_type, request, codes):
    fcntl.ioctl(device, UI_SET_EVBIT, event_type)
    for code in codes:
        fcntl.ioctl(device, request, code)


def send(event_type, code, value):
    os.write(device, struct.pack('llHHi', 0, 0, event_type, code, value) + struct.pack('llHHi', 0, 0, EV_SYN, 0, 0))


if kind != 'gamepad':
    offer(EV_KEY, UI_SET_KEYBIT, range(1, 89))
if kind != 'keyboard':
    offer(EV_KEY, UI_SET_KEYBIT, range(BTN_SOUTH, BTN_SOUTH + 12))
    offer(EV_ABS, UI_SET_ABSBIT, [ABS_X, ABS_Y])
limits = [EDGE] * AXES + [-EDGE] * AXES + [0] * (2 * AXES)
os.write(device, struct.pack(f'80s4HI{4 * AXES}i', f'Test {kind}'.encode(), 3, 1, 1, 1, 0, *limits))
fcntl.ioctl(device, UI_DEV_CREATE)

orders = pathlib.Path('/run/bed', kind)
for tick in itertools.count():
    order = orders.read_text() if orders.exists() else ''
    sign = 1 if tick % 2 else -1
    if order == 'buttons':
        send(EV_KEY, BTN_SOUTH, tick % 2)
    elif order == 'stick':
        send(EV_ABS, ABS_X, sign * EDGE)
    elif order == 'drift':
        send(EV_ABS, ABS_X, 3000 + sign * 2500)
    time.sleep(0.1)
