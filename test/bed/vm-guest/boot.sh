#!/bin/sh
# The virtual machine's side of each boot: its settings, then the agent.
set -eu

# An emulated processor is many times slower than the five seconds were meant for.
mkdir -p /etc/systemd/logind.conf.d
printf '[Login]\nInhibitDelayMaxSec=60\nUserStopDelaySec=0\n' >/etc/systemd/logind.conf.d/bed.conf
systemctl restart systemd-logind

mount -o remount,exec /run

# The display managers bring a sound server, which would start with every login.
for unit in pipewire.socket pipewire.service pipewire-pulse.socket pipewire-pulse.service wireplumber.service \
  filter-chain.service; do
  ln -sf /dev/null /etc/systemd/user/$unit
done

# Every display manager offers one session, which starts like the bed's other logins.
rm -f /usr/share/xsessions/* /usr/share/wayland-sessions/*
printf '[Desktop Entry]\nName=sway\nType=Application\nExec=/bed/session\n' >/usr/share/wayland-sessions/sway.desktop
printf '[Seat:*]\nuser-session=sway\n' >/etc/lightdm/lightdm.conf
printf '[Theme]\nCurrent=maldives\n' >/etc/sddm.conf

stty -F /dev/ttyS1 raw -echo
exec python3 /bed/agent.py </dev/ttyS1 >/dev/ttyS1
