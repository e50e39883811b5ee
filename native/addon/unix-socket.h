#pragma once

#include <napi.h>

Napi::Value peerPid(const Napi::CallbackInfo& call);
