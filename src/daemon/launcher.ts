#!/usr/bin/env node
// The daemon's entry point. It runs main.ts's bundle with the bytecode that an earlier start has compiled,
// which saves a fifth of the start. Node has such a cache of its own only from version 22.
import { readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Script } from 'node:vm';
import { stampOf } from '../common/file-stamp.ts';
import { bytecodeFile } from '../common/paths.ts';

/** By then the start and the rehearsal of a lock have been compiled, and no memory has been given back yet. */
const SAVE_AFTER_MS = 3000;

// Before anything slow: without a listener, SIGUSR1 opens Node's debugger and the others end the process.
for (const signal of ['SIGUSR1', 'SIGHUP', 'SIGTERM']) process.on(signal, () => {});

/** V8 refuses the bytecode of another Node, but tells one source from another by its length alone. */
function savedBytecode(stamp: Buffer): Buffer | undefined {
  try {
    const saved = readFileSync(bytecodeFile());
    return saved.subarray(0, stamp.length).equals(stamp) ? saved.subarray(stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

/** Asynchronous, since the home folder may be slow. The rename keeps a power cut from leaving half a file. */
async function saveBytecode(stamp: Buffer, script: Script): Promise<void> {
  const { mkdir, rename, writeFile } = require('node:fs/promises') as typeof import('node:fs/promises');
  const file = bytecodeFile();
  const draft = `${file}.${process.pid}`;
  await mkdir(dirname(file), { recursive: true, mode: 0o700 });
  await writeFile(draft, [stamp, script.createCachedData()], { flush: true });
  await rename(draft, file);
}

function launch(filename: string): void {
  const stamp = Buffer.from(`${stampOf(statSync(filename))}\n`);
  const cachedData = savedBytecode(stamp);
  const source = `(function (require, __dirname) {${readFileSync(filename, 'latin1')}\n})`;
  const script = new Script(source, { filename, ...(cachedData && { cachedData }) });
  if (script.cachedDataRejected !== false)
    setTimeout(() => saveBytecode(stamp, script).catch(() => {}), SAVE_AFTER_MS).unref();
  script.runInThisContext()(require, __dirname);
}

launch(join(__dirname, 'daemon.cjs'));
