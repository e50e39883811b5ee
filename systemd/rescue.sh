#!/bin/sh
# Runs when the Node or the package that the service names is gone, as after `nvm uninstall`. It has another
# Node install the service again, or else says that nothing will lock. It is copied into its unit, since the
# package may be gone.
# Usage: rescue.sh SCREENLOCKCTL BEFORE_VERSION AFTER_VERSION, where the last two make up the old Node's path.
service=wayland-screenlock-proxy.service
old_ctl=$1

# A drop-in may name another Node.
systemctl --user start $service </dev/null 2>/dev/null && exit

# Another version by the same manager comes first.
for node in ${2:+"$2"*"$3"} "$(command -v node)" /usr/local/bin/node /usr/bin/node; do
  "$node" -e 'process.exit(parseInt(process.versions.node) >= 20 ? 0 : 1)' </dev/null 2>/dev/null || continue
  for ctl in "$old_ctl" "${node%/*}/screenlockctl"; do
    [ -e "$ctl" ] || continue
    echo "<4>The service's Node or package is gone; installing it again with $node"
    # The exit code is the doctor's, who may find other faults.
    "$node" "$ctl" install --no-wayfire </dev/null && exit
    systemctl --user --quiet is-active $service </dev/null && exit
  done
done

summary='Nothing will lock the screen'
body='The Node or the package that the screen lock was installed with is gone. Install wayland-screenlock-proxy again, and run: screenlockctl install'
echo "<3>$summary. $body"
# Its restarts would bring this message every few seconds. The next login starts it again.
systemctl --user stop $service </dev/null
# At login the notification server may come later.
notifications=org.freedesktop.Notifications
for _ in $(seq 300); do
  busctl --user --quiet call $notifications /org/freedesktop/Notifications $notifications Notify 'susssasa{sv}i' 'Screen lock' 0 dialog-error "$summary" "$body" 0 1 urgency y 2 0 </dev/null 2>/dev/null && exit
  sleep 1
done
