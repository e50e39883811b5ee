// The keeper runs this around a replacement that it makes for an absent daemon.
// Usage: takeover allow|end HYPRLAND_SOCKET NOTE_FILE. Exit 1 means that the socket cannot be used.
import { Takeover } from '../adapters/compositor/takeover.ts';

const [verb, socket = '', noteFile = ''] = process.argv.slice(2);
const takeover = new Takeover(socket, noteFile);
(verb === 'allow' ? takeover.allow() : takeover.end()).catch(() => process.exit(1));
