#!/usr/bin/python3
"""Reads [[FOLDER, SERVICE], ...] as JSON, and prints whether the real libpam accepts each."""
import ctypes
import json
import sys

pam = ctypes.CDLL("libpam.so.0")
# The stacks are broken on purpose, which is nothing for the machine's log.
ctypes.CDLL(None).setlogmask(1)
converse = ctypes.CFUNCTYPE(ctypes.c_int)(lambda: 0)
conversation = (ctypes.c_void_p * 2)(ctypes.cast(converse, ctypes.c_void_p), None)


def accepts(folder, service):
    handle = ctypes.c_void_p()
    if pam.pam_start_confdir(service.encode(), b"nobody", conversation, folder.encode(), ctypes.byref(handle)):
        return False
    status = pam.pam_authenticate(handle, 0)
    pam.pam_end(handle, status)
    return status == 0


print(json.dumps([accepts(*case) for case in json.load(sys.stdin)]))
