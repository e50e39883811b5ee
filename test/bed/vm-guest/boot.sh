#!/bin/sh
# The virtual machine's side of each boot: its settings, then the agent.
set -eu

# An emulated processor is many times slower than the five seconds were meant for.
mkdir -p /etc/systemd/logind.conf.d
printf '[Login]\nInhibitDelayMaxSec=60\nUserStopDelaySec=0\n' >/etc/systemd/logind.conf.d/bed.conf
systemctl restart systemd-logind

mount -o remount,exec /run
rm -f /usr/lib/systemd/user-generators/*

# The display managers bring a sound server, key agents and portals, which would start with every login.
rm -rf /etc/systemd/user/*.wants
(cd /usr/share/dbus-1/services && rm -f ./*portal* org.gtk.vfs.* org.a11y.*)

# Every display manager offers one session, which starts like the bed's other logins.
rm -f /usr/share/xsessions/* /usr/share/wayland-sessions/*
printf '[Desktop Entry]\nName=sway\nType=Application\nExec=/bed/session\n' >/usr/share/wayland-sessions/sway.desktop
printf '[Seat:*]\nuser-session=sway\n' >/etc/lightdm/lightdm.conf
printf '[Theme]\nCurrent=maldives\n' >/etc/sddm.conf

until [ -e /dev/virtio-ports/agent ]; do sleep 0.2; done
exec python3 /bed/agent.py <>/dev/virtio-ports/agent >&0
