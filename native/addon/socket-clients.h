#pragma once

#include <napi.h>

Napi::Value clientSockets(const Napi::CallbackInfo& call);
