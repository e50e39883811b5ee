#pragma once

#include <napi.h>

Napi::Value sendToJournal(const Napi::CallbackInfo& call);
