#pragma once

#include <napi.h>

void exec(const Napi::CallbackInfo& call);
