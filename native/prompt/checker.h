#pragma once

#include "service.h"

// The child process: one PAM transaction for the real user, whose conversation goes over `checkerFd`.
[[noreturn]] void runChecker(const char* services, Factor factor);
