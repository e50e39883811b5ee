import { readFileSync } from 'node:fs';

/** The first block of code under a heading of the manual. */
export function exampleIn(page: string, heading: string): string {
  const text = readFileSync(new URL(`../../../docs/${page}`, import.meta.url), 'utf8');
  const example = /```\w*\n(.*?)```/s.exec(text.split(`## ${heading}\n`)[1] ?? '')?.[1];
  if (!example) throw new Error(`docs/${page} has no example under "${heading}"`);
  return example;
}
