import { printable } from '../../common/text.ts';
import type { Inhibitor, SortedInhibitor } from '../../core/status.ts';
import { isAudioReason } from './audio-reasons.ts';

const MAX_LENGTH = 200;
const FIREFOX_FAMILY = /firefox|librewolf|waterfox|floorp|icecat|^zen\b/i;

export function shorten(text: string): string {
  // The copy lets go of the original, which a slice would keep in memory.
  return printable(Buffer.from(text.slice(0, MAX_LENGTH)).toString());
}

/** Another program's words, made fit to keep, log and print. */
export function describeInhibitor(source: Inhibitor['source'], who: string, why: string): SortedInhibitor {
  return { source, who: shorten(who), why: shorten(why), kind: isAudioReason(why) ? 'audio' : 'screen' };
}

/**
 * The same for a request that the machine stay awake, which says nothing about the screen.
 * But Firefox makes that request for films too, for good, once the screen saver has failed it.
 */
export function describeSleepInhibitor(who: string, why: string): SortedInhibitor {
  const inhibitor = describeInhibitor('application', who, why);
  return FIREFOX_FAMILY.test(inhibitor.who) ? inhibitor : { ...inhibitor, kind: 'audio' };
}
