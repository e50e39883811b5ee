#!/bin/sh
# The virtual machine's side of each boot: its settings, then the agent.
set -eu

# An emulated processor is many times slower than the five seconds were meant for.
mkdir -p /etc/systemd/logind.conf.d
printf '[Login]\nInhibitDelayMaxSec=60\nUserStopDelaySec=0\n' >/etc/systemd/logind.conf.d/bed.conf
systemctl restart systemd-logind

mount -o remount,exec /run
rm -f /usr/lib/systemd/user-generators/*

# Each suspend pauses with the user's processes frozen, until the host has looked at the display.
mkdir -p /usr/lib/systemd/system-sleep
cat >/usr/lib/systemd/system-sleep/bed <<'END'
#!/bin/sh
[ "$1" = post ] || touch /run/falling-asleep
while [ -e /run/falling-asleep ]; do sleep 0.2; done
END
chmod +x /usr/lib/systemd/system-sleep/bed

# The display managers bring a sound server, key agents and portals, which would start with every login.
rm -rf /etc/systemd/user/*.wants
(cd /usr/share/dbus-1/services && rm -f ./*portal* org.gtk.vfs.* org.a11y.*)

# Every display manager offers one session. A greeter is slow, so the first login is automatic where it can be.
rm -f /usr/share/xsessions/* /usr/share/wayland-sessions/*
printf '[Desktop Entry]\nName=sway\nType=Application\nExec=/bed/session\n' >/usr/share/wayland-sessions/sway.desktop
printf '[Seat:*]\nuser-session=sway\nautologin-user=tester\n' >/etc/lightdm/lightdm.conf
printf '[daemon]\nAutomaticLoginEnable=true\nAutomaticLogin=tester\n' >/etc/gdm3/daemon.conf
printf '[General]\nGreeterEnvironment=QT_QUICK_BACKEND=software\n[Theme]\nCurrent=maldives\n' >/etc/sddm.conf

# GDM's greeter needs only the shell.
sed -i 's/^RequiredComponents=.*/RequiredComponents=org.gnome.Shell;/' /usr/share/gnome-session/sessions/gnome-login.session
sed -i 's/^Exec=.*/& --no-x11/' /usr/share/applications/org.gnome.Shell.desktop
rm -f /usr/share/dbus-1/services/org.gnome.Shell.* /usr/share/dbus-1/services/org.gnome.ScreenSaver.service
printf '[org/gnome/desktop/interface]\nenable-animations=false\n' >/etc/gdm3/greeter.dconf-defaults

# Software OpenGL is slow to start, and the other two greeters can do without it.
cat >/etc/X11/xorg.conf <<END
Section "Device"
  Identifier "display"
  Driver "modesetting"
  Option "AccelMethod" "none"
EndSection
Section "Module"
  Disable "glx"
EndSection
END

until [ -e /dev/virtio-ports/agent ]; do sleep 0.2; done
exec python3 /bed/agent.py <>/dev/virtio-ports/agent >&0
