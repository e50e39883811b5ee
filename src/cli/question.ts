// Asks before `install` changes a file of the user's.
import { createInterface } from 'node:readline';

export function isAtTerminal(): boolean {
  return process.stdin.isTTY && process.stdout.isTTY;
}

/** Without a terminal, at the end of the input and on Ctrl+C, the answer is no. */
export function agrees(question: string): Promise<boolean> {
  if (!isAtTerminal() || process.stdin.readableEnded) return Promise.resolve(false);
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  return new Promise((resolve) => {
    terminal.on('close', () => resolve(false));
    terminal.question(`${question} [y/N] `, (answer) => {
      resolve(/^y(es)?$/i.test(answer.trim()));
      terminal.close();
    });
  });
}
