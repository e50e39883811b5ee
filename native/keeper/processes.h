#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "common/process.h"

// `openProcess` for a pid from an earlier keeper, which counts only while its process has this name.
Descriptor openProcessNamed(pid_t pid, const std::string& name);
void signalProcess(const Descriptor& process, int signal);
bool hasEnded(const Descriptor& process);

std::vector<pid_t> ownChildren();
