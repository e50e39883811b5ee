#!/bin/sh
# Runs systemd-nspawn in a cgroup of its own, and removes every trace when it ends or our
# standard input closes. So a runner that is killed leaves no container behind.
# Usage: enclose.sh NAME NSPAWN_ARGUMENTS...
set -eu
name=$1
shift

own=$(sed -n 's/^0:://p' /proc/self/cgroup)
unified=$(findmnt -fn -t cgroup2 -o TARGET)
group=$unified${own%/}/$name
# On a host with both cgroup versions, systemd-nspawn mirrors its groups in the older tree.
mirror=/sys/fs/cgroup/systemd${own%/}/$name

clean_up() {
  trap '' HUP INT TERM PIPE
  kill "$watchman" 2>/dev/null || true
  echo 1 >"$group/cgroup.kill"
  while grep -q 'populated 1' "$group/cgroup.events"; do sleep 0.05; done
  find "$group" "$mirror" -depth -type d -delete 2>/dev/null || true
  rm -rf "/run/systemd/nspawn/propagate/$name"
}

mkdir "$group"
exec 3<&0
(read -r _ <&3 || kill $$) >/dev/null 2>&1 &
watchman=$!
trap clean_up EXIT
trap 'exit 1' HUP INT TERM

SYSTEMD_NSPAWN_UNIFIED_HIERARCHY=1 SYSTEMD_NSPAWN_LOCK=0 \
  sh -c 'echo 0 >"$0/cgroup.procs" && exec "$@"' "$group" \
  systemd-nspawn --quiet --register=no --keep-unit --link-journal=no --machine="$name" "$@" 3<&- &
wait $!
