#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "common/descriptor.h"

// A small file's text, or nothing.
std::string readFile(const std::string& path);

// Becomes readable when the process has ended, and can be signalled without fear of a reused pid.
Descriptor openProcess(pid_t pid);
// The same for a pid from an earlier keeper, which counts only while its process has this name.
Descriptor openProcessNamed(pid_t pid, const std::string& name);
void signalProcess(const Descriptor& process, int signal);
bool hasEnded(const Descriptor& process);

std::vector<pid_t> ownChildren();
