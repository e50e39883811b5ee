import type { Inhibitor } from '../status.ts';

/** `*` stands for any text. Each piece matches at its first occurrence, so there is no backtracking. */
function matches(pattern: string, text: string): boolean {
  const [first = '', ...pieces] = pattern.trim().split('*');
  const last = pieces.pop();
  if (last === undefined) return text === first;
  if (!text.startsWith(first)) return false;
  let from = first.length;
  for (const piece of pieces) {
    const at = text.indexOf(piece, from);
    if (at < 0) return false;
    from = at + piece.length;
  }
  return text.slice(from).endsWith(last);
}

/** Whether `list`, the value of `ignore_inhibitors`, names this inhibitor. */
export function isIgnored({ who, why }: Inhibitor, list: string): boolean {
  const application = who.trim().toLowerCase();
  // Chromium gives the path of its program.
  const names = [application, application.slice(application.lastIndexOf('/') + 1)];
  const reason = why.trim().toLowerCase();
  return list
    .toLowerCase()
    .split(',')
    .filter((entry) => entry.trim() !== '')
    .some((entry) => {
      const [app = '', ...rest] = entry.split(':');
      return names.some((name) => matches(app, name)) && matches(rest.join(':').trim() || '*', reason);
    });
}
