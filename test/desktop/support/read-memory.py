#!/usr/bin/python3
"""Usage: read-memory.py PID TEXT. Counts the copies of the text in a process, and the key events left there."""
import json, mmap, os, re, struct, sys

pid, text = sys.argv[1], sys.argv[2].encode()
# wl_keyboard.key: its size and opcode, a serial and a time, then the code and the state of the key.
ON_THE_WIRE = re.escape(struct.pack('HH', 3, 24)) + rb'.{8}[\x01-\x7f]\0\0\0[\0\1]\0\0\0'
found = {'copies': 0, 'copiesOnStack': 0, 'unlockedCopies': 0, 'keyEvents': 0, 'unlockedHeaps': 0}


def page_at(memory, address):
    try:
        return os.pread(memory.fileno(), mmap.PAGESIZE, address)
    except OSError:
        # A newer glibc puts a guard page inside the mapping of a thread's stack.
        return b''


with open(f'/proc/{pid}/smaps') as maps, open(f'/proc/{pid}/mem', 'rb', 0) as memory:
    for start, end, head, flags in re.findall(r'^(\w+)-(\w+) rw([^\n]*).*?^VmFlags:(.*?)$', maps.read(), re.M | re.S):
        content = b''.join(page_at(memory, at) for at in range(int(start, 16), int(end, 16), mmap.PAGESIZE))
        found['copiesOnStack' if 'gd' in flags.split() else 'copies'] += content.count(text)
        found['unlockedCopies'] += 0 if 'lo' in flags.split() else content.count(text)
        found['unlockedHeaps'] += '[heap]' in head and 'lo' not in flags.split()
        found['keyEvents'] += len(re.findall(ON_THE_WIRE, content, re.S))
print(json.dumps(found))
