import type { Reading } from '../../dotfiles/reading.ts';
import type { KeyCommand } from '../set-up.ts';

// A comment, character data, a tag with its attributes, text.
const TOKEN =
  /<!--.*?(?:-->|$)|<!\[CDATA\[(.*?)(?:\]\]>|$)|<(\/?)([\w:.-]*)((?:[^<>"']|"[^"<]*"|'[^'<]*')*)>?|([^<]+)/gs;
const COMMAND_ATTRIBUTE = /\s(?:command|execute)\s*=\s*(?:"([^"]*)"|'([^']*)')/i;
const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

function decoded(text: string): string {
  return text.replace(/&(amp|lt|gt|quot|apos);/g, (whole, name: string) => ENTITIES[name] ?? whole);
}

/** labwc takes an action's command as an attribute or as an element, and ignores the case of names. */
export function keysInLabwc(file: string, reading: Reading): KeyCommand[] {
  const keys: KeyCommand[] = [];
  let [line, isInKeybind, openTag] = [1, false, ''];
  for (const [token, data, slash, name, attributes = '', text] of reading.text(file).matchAll(TOKEN)) {
    if (name !== undefined) openTag = slash || attributes.endsWith('/') ? '' : name.toLowerCase();
    if (name?.toLowerCase() === 'keybind') isInKeybind = openTag !== '';
    const [, double, single] = COMMAND_ATTRIBUTE.exec(attributes) ?? [];
    const isElement = openTag === 'command' || openTag === 'execute';
    const command = isElement ? (data ?? decoded(text ?? '')) : decoded(double ?? single ?? '');
    if (isInKeybind && command.trim()) keys.push({ place: { file, line }, text: command.trim() });
    line += token.split('\n').length - 1;
  }
  return keys;
}
