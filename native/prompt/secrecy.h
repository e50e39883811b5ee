// Keeps what a process knows from core files, other processes and swap.
#pragma once

// Makes the process not dumpable, and has free() wipe whatever it is given, also by libraries. Call it first.
void keepSecrets();

// Locks the heap as it is now, where libraries keep their copies. A refusal is not fatal.
void lockHeap();
// Locks the part of the stack that the caller's callees will use. A refusal is not fatal.
void lockStack();
