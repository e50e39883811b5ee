#!/usr/bin/python3
"""call-flood.py KIND COUNT: makes that many calls to the daemon without waiting for a reply.

It prints the time, in milliseconds, at which it made the last one, and ends once that is answered.
"""
import dbus, dbus.lowlevel, sys, time

NAME = 'org.example.wayland_screenlock_proxy'
CONTROL = (NAME, '/' + NAME.replace('.', '/'), f'{NAME}.Control1')
SAVER = ('org.freedesktop.ScreenSaver', '/ScreenSaver', 'org.freedesktop.ScreenSaver')

bus = dbus.SessionBus()


def message(target, member, signature='', *arguments):
    call = dbus.lowlevel.MethodCallMessage(*target, member)
    call.append(*arguments, signature=signature)
    return call


def inhibitors(count):
    """Cookies count up, so each inhibitor can be ended before its cookie has arrived."""
    first = bus.call_blocking(*SAVER, 'Inhibit', 'ss', ['flood', 'first'])
    for cookie in range(first, first + count // 2):
        if cookie != first:
            yield message(SAVER, 'Inhibit', 'ss', 'flood', 'again')
        yield message(SAVER, 'UnInhibit', 'u', cookie)


def repeated(*call):
    return lambda count: (message(*call) for _ in range(count))


KINDS = {
    'activity': repeated(SAVER, 'SimulateUserActivity'),
    'inhibitors': inhibitors,
    'inhibit-only': repeated(SAVER, 'Inhibit', 'ss', 'flood', 'again'),
    'pauses': repeated(CONTROL, 'TogglePause', 'u', 0),
    'steps': repeated(CONTROL, 'RunStep', 's', 'screen_off_timeout'),
    'locks': repeated(SAVER, 'Lock'),
    'restarts': repeated(CONTROL, 'RestartLocker', 's', ''),
}

*calls, last = KINDS[sys.argv[1]](int(sys.argv[2]))
for call in calls:
    call.set_no_reply(True)
    bus.send_message(call)
bus.flush()
print(int(time.time() * 1000), flush=True)
bus.send_message_with_reply_and_block(last, 120)
