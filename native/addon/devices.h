#pragma once

#include <napi.h>

Napi::Value openDeviceEvents(const Napi::CallbackInfo& call);
Napi::Value openInputDevice(const Napi::CallbackInfo& call);
void selectInput(const Napi::CallbackInfo& call);
Napi::Value inputAxes(const Napi::CallbackInfo& call);
Napi::Value readInput(const Napi::CallbackInfo& call);
