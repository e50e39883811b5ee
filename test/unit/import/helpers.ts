import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { type ImportOptions, importSetUp } from '../../../src/cli/import/index.ts';
import { loadConfig } from '../../../src/config/load.ts';
import { newHome, put } from '../config/helpers.ts';

export type Files = Record<string, string>;

/** A home folder with these files, and the command in it. */
export function homeWith(files: Files, variables: NodeJS.ProcessEnv = {}) {
  const place = newHome();
  for (const [name, text] of Object.entries(files)) put(join(place.home, name), text);
  const env = { ...place.env, ...variables };
  const run = ({ file, write }: ImportOptions = {}) => {
    const spies = (['log', 'error'] as const).map((name) =>
      vi.spyOn(console, name).mockImplementation(() => {}),
    );
    const code = importSetUp({ file: file && join(place.home, file), write }, env);
    const [stdout = '', stderr = ''] = spies.map(({ mock }) =>
      mock.calls.join('\n').replaceAll(place.home, '~'),
    );
    for (const spy of spies) spy.mockRestore();
    return { code, stdout, stderr };
  };
  return { ...place, env, run };
}

/** Imports the first file. `lines` are the output's without comments, joined by ` | `. */
export function imported(files: Files) {
  const { run, env, config } = homeWith(files);
  const result = run({ file: Object.keys(files)[0] });
  expect(result.code, result.stderr).toBe(0);
  const { problems, notes, settings } = loadConfig({ env, configFile: put(config, result.stdout) });
  expect([...problems, ...notes]).toEqual([]);
  const lines = result.stdout.split('\n').filter((line) => !/^(#|$|\[General)/.test(line));
  return { ...result, settings, lines: lines.join(' | ') };
}

export function listener(seconds: number | string, command: string, ...more: string[]): string {
  return ['listener {', `timeout = ${seconds}`, `on-timeout = ${command}`, ...more, '}', ''].join('\n');
}
