#pragma once

#include <napi.h>

#include <string>

// A connected, close-on-exec descriptor, or -1 with errno set. Never waits, even for a frozen listener.
int connectUnixSocket(const std::string& path);

Napi::Value peerPid(const Napi::CallbackInfo& call);
