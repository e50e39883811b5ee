// The calls that Node lacks. Their contracts are written beside the types, in src/adapters/native/addon.ts.
#include <malloc.h>
#include <napi.h>

#include "devices.h"
#include "event-watch.h"
#include "exec.h"
#include "exit-watch.h"
#include "journal.h"
#include "socket-clients.h"
#include "systemd.h"
#include "unix-socket.h"
#include "wayland-connection.h"

static void trimHeap(const Napi::CallbackInfo&) { malloc_trim(0); }

static Napi::Object exportAll(Napi::Env env, Napi::Object exports) {
  exports.Set("inhibitSleep", Napi::Function::New<inhibitSleep>(env));
  exports.Set("notify", Napi::Function::New<notify>(env));
  exports.Set("sendToJournal", Napi::Function::New<sendToJournal>(env));
  exports.Set("peerPid", Napi::Function::New<peerPid>(env));
  exports.Set("clientSockets", Napi::Function::New<clientSockets>(env));
  exports.Set("kernelTellsExit", Napi::Function::New<kernelTellsExit>(env));
  exports.Set("exec", Napi::Function::New<exec>(env));
  exports.Set("trimHeap", Napi::Function::New<trimHeap>(env));
  exports.Set("openClockEvents", Napi::Function::New<openClockEvents>(env));
  exports.Set("timeAsleep", Napi::Function::New<timeAsleep>(env));
  exports.Set("openFileEvents", Napi::Function::New<openFileEvents>(env));
  exports.Set("watchProgram", Napi::Function::New<watchProgram>(env));
  exports.Set("EventWatch", EventWatch::define(env));
  exports.Set("openDeviceEvents", Napi::Function::New<openDeviceEvents>(env));
  exports.Set("openInputDevice", Napi::Function::New<openInputDevice>(env));
  exports.Set("selectInput", Napi::Function::New<selectInput>(env));
  exports.Set("inputAxes", Napi::Function::New<inputAxes>(env));
  exports.Set("readInput", Napi::Function::New<readInput>(env));
  exports.Set("ExitWatch", ExitWatch::define(env));
  exports.Set("WaylandConnection", WaylandConnection::define(env));
  return exports;
}

NODE_API_MODULE(screenlock, exportAll)
