#pragma once

#include <napi.h>

Napi::Value inhibitSleep(const Napi::CallbackInfo& call);
void notify(const Napi::CallbackInfo& call);
