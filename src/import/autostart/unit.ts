import { join } from 'node:path';
import { runtimeDir } from '../../common/paths.ts';
import { shellWord } from '../../common/text.ts';
import { namesIn } from '../../dotfiles/glob.ts';
import { joinedLines } from '../../dotfiles/lines.ts';
import type { Place } from '../../dotfiles/place.ts';
import type { Reading } from '../../dotfiles/reading.ts';
import type { ConfigCommands } from '../set-up.ts';

const WORD = /(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\\.|[^\s"'\\])+/gs;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', s: ' ' };

/** systemd passes over comments even in the middle of a continued line. */
function continued(line: string): string | undefined {
  if (/^\s*[#;]/.test(line)) return '';
  return line.trimEnd().endsWith('\\') ? `${line.trimEnd().slice(0, -1)} ` : undefined;
}

/** Unlike a shell, systemd reads backslashes inside single quotes too. */
function unitWords(text: string): string[] {
  return (text.match(WORD) ?? []).map((word) =>
    word
      .replace(
        /\\.|"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'/gs,
        (whole, double, single) => double ?? single ?? whole,
      )
      .replace(/\\([nts"'\\])/g, (_, letter) => ESCAPES[letter] ?? letter),
  );
}

function* serviceEntries(
  file: string,
  reading: Reading,
): Generator<[key: string, value: string, place: Place]> {
  const contents = reading.text(file);
  const physical = contents.split('\n');
  const specifiers: Record<string, string | undefined> = {
    '%': '%',
    h: reading.home,
    E: reading.env.XDG_CONFIG_HOME,
    t: runtimeDir(reading.env),
    u: reading.env.USER,
  };
  for (let { line, text } of joinedLines(contents, continued)) {
    while (/^\s*[#;]/.test(physical[line - 1] ?? '')) line++;
    const [, key, value = ''] = /^(ExecStart|Environment|EnvironmentFile)\s*=\s*(.*)/s.exec(text) ?? [];
    if (key)
      yield [key, value.replace(/%(.)/g, (whole, letter) => specifiers[letter] ?? whole), { file, line }];
  }
}

export function commandsInUnit(file: string, reading: Reading): ConfigCommands {
  const dropIns = namesIn(`${file}.d`).filter((name) => name.endsWith('.conf'));
  const variables = new Map<string, string>();
  const commands: { words: string[]; place: Place }[] = [];
  let hasEnvironmentFile = false;
  for (const each of [file, ...dropIns.map((name) => join(`${file}.d`, name))]) {
    for (const [key, value, place] of serviceEntries(each, reading)) {
      if (key === 'EnvironmentFile') hasEnvironmentFile = true;
      else if (key === 'Environment')
        for (const word of unitWords(value))
          variables.set(word.split('=', 1).join(), word.slice(word.indexOf('=') + 1));
      else if (value === '') commands.length = 0;
      else commands.push({ words: unitWords(value.replace(/^[-:+!]+/, '')), place });
    }
  }
  // The file's values beat those of Environment, so none is known.
  if (hasEnvironmentFile) variables.clear();
  const starts = commands.map(({ words, place }) => {
    const expanded = words.flatMap((word) => {
      const list = variables.get(/^\$(\w+)$/.exec(word)?.[1] ?? '');
      if (list !== undefined) reading.charge(list.length, list.length, place);
      if (list !== undefined) return unitWords(list);
      return reading.substitute(word, /\$\$|\$\{(\w+)\}/g, place, (whole = '', name = '') =>
        whole === '$$' ? '$' : (variables.get(name) ?? whole),
      );
    });
    return { place, text: expanded.map(shellWord).join(' ') };
  });
  return { starts, keys: [] };
}
