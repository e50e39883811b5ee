#!/bin/sh
# Writes the client code of every Wayland protocol we speak to the given folder, or to build/protocols.
# binding.gyp runs this while configuring, because gyp's own build actions break in a path with spaces.
set -eu

for library in wayland-client wayland-scanner wayland-protocols libsystemd; do
  pkg-config --exists "$library" || {
    echo "pkg-config cannot find $library. On Debian or Ubuntu:" \
      "apt install pkgconf libwayland-dev wayland-protocols libsystemd-dev" >&2
    exit 1
  }
done

scanner=$(pkg-config --variable=wayland_scanner wayland-scanner)
system=$(pkg-config --variable=pkgdatadir wayland-protocols)
out=${1:-build/protocols}

mkdir -p "$out"
for xml in native/protocols/*.xml "$system/staging/ext-session-lock/ext-session-lock-v1.xml" \
  "$system/stable/viewporter/viewporter.xml"; do
  name=$(basename "$xml" .xml)
  "$scanner" client-header "$xml" "$out/$name.h"
  "$scanner" private-code "$xml" "$out/$name.c"
done
echo "$out"
