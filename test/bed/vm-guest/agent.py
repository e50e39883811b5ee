"""Runs the host's shell scripts, several at a time. One line of JSON each way; bytes are deflated, then base64."""

import base64
import json
import subprocess
import sys
import threading
import time
import zlib

ENVIRONMENT = {"PATH": "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin", "LANG": "C.UTF-8", "HOME": "/root"}
writing = threading.Lock()


def pack(data):
    return base64.b64encode(zlib.compress(data)).decode()


def send(message):
    with writing:
        print("\n" + json.dumps(message), flush=True)


def serve(request):
    given = zlib.decompress(base64.b64decode(request["input"]))
    done = subprocess.run(["sh", "-c", request["script"]], input=given, capture_output=True, env=ENVIRONMENT)
    send({"id": request["id"], "code": done.returncode, "stdout": pack(done.stdout), "stderr": pack(done.stderr)})


send({"id": 0})
while True:
    try:
        threading.Thread(target=serve, args=[json.loads(sys.stdin.buffer.readline())]).start()
    except ValueError:
        # A suspend can cut a line short, and the port reads as closed for a moment after it.
        time.sleep(0.01)
