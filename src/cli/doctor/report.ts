import { printable } from '../../common/text.ts';
import type { Finding } from '../finding.ts';

const LABELS: Record<Finding['level'], { text: string; colour: number }> = {
  ok: { text: 'ok  ', colour: 32 },
  warning: { text: 'WARN', colour: 33 },
  failure: { text: 'FAIL', colour: 31 },
};
const INDENT = ' '.repeat(6);

export function wouldFail(findings: Finding[]): boolean {
  return findings.some(({ level }) => level === 'failure');
}

function verdict(findings: Finding[]): string {
  const count = (level: Finding['level']): string => {
    const { length } = findings.filter((finding) => finding.level === level);
    return `${length} ${level}${length === 1 ? '' : 's'}`;
  };
  if (wouldFail(findings)) return `Locking would fail: ${count('failure')}, ${count('warning')}.`;
  return findings.every(({ level }) => level === 'ok')
    ? 'No problems found.'
    : `No failures, ${count('warning')}.`;
}

export function printFindings(findings: Finding[]): void {
  const coloured = process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  for (const { check, level, message, fix, command } of findings) {
    const { text, colour } = LABELS[level];
    console.log(`${coloured ? `\x1b[${colour}m${text}\x1b[0m` : text}  ${check}: ${printable(message)}`);
    if (fix) console.log(`${INDENT}${printable(fix)}`);
    if (command) console.log(`${INDENT}$ ${printable(command)}`);
  }
  console.log(`\n${verdict(findings)}`);
}
