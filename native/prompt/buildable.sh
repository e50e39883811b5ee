#!/bin/sh
# Succeeds if the libraries that only the prompt needs are there. Not every PAM has a pkg-config file.
pkg-config --exists xkbcommon && echo '#include <security/pam_appl.h>' | ${CXX:-c++} -E -x c++ - >/dev/null 2>&1
