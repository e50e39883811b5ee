import { printable } from '../../common/text.ts';
import type { Finding } from './finding.ts';

const LABELS: Record<Finding['level'], { text: string; colour: number }> = {
  ok: { text: 'ok  ', colour: 32 },
  warning: { text: 'WARN', colour: 33 },
  failure: { text: 'FAIL', colour: 31 },
};
const ORDER: Finding['level'][] = ['failure', 'warning', 'ok'];
const INDENT = ' '.repeat(6);

export function wouldFail(findings: Finding[]): boolean {
  return findings.some(({ level }) => level === 'failure');
}

function conclusion(findings: Finding[]): string {
  const count = (level: Finding['level']): string => {
    const { length } = findings.filter((finding) => finding.level === level);
    return `${length} ${level}${length === 1 ? '' : 's'}`;
  };
  if (wouldFail(findings)) return `Locking would fail: ${count('failure')}, ${count('warning')}.`;
  return findings.every(({ level }) => level === 'ok')
    ? 'No problems found.'
    : `No failures, ${count('warning')}.`;
}

/** What is wrong comes first. The result of a trial was asked for, so it is never folded. */
export function printFindings(findings: Finding[], all: boolean): void {
  const coloured = process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  const print = (level: Finding['level'], line: string): void => {
    const { text, colour } = LABELS[level];
    console.log(`${coloured ? `\x1b[${colour}m${text}\x1b[0m` : text}  ${printable(line)}`);
  };
  const folded = all ? [] : findings.filter(({ level, trial }) => level === 'ok' && !trial);
  const shown = ORDER.flatMap((level) =>
    findings.filter((each) => each.level === level && !folded.includes(each)),
  );
  for (const { check, level, message, fix, command } of shown) {
    print(level, level === 'ok' ? `${check}: ${message}` : message);
    if (fix) console.log(`${INDENT}${printable(fix)}`);
    if (command) console.log(`${INDENT}$ ${printable(command)}`);
  }
  if (folded.length > 0) print('ok', `${folded.length} checks passed; screenlockctl doctor --all lists them`);
  console.log(`\n${conclusion(findings)}`);
}
