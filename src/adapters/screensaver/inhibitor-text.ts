// Describes inhibitors, and tells those for audio from those for the screen.
import { printable } from '../../common/text.ts';
import type { Inhibitor, SortedInhibitor } from '../../core/status.ts';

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
 * Describes a PowerManagement inhibitor, which is about sleep and says nothing of the screen. Firefox is the
 * exception: once ScreenSaver has failed, it uses this name for films too.
 */
export function describeSleepInhibitor(who: string, why: string): SortedInhibitor {
  const inhibitor = describeInhibitor('application', who, why);
  return FIREFOX_FAMILY.test(inhibitor.who) ? inhibitor : { ...inhibitor, kind: 'audio' };
}

// The reasons with which browsers inhibit for audio alone.

const AUDIO_REASONS: readonly string[] = [
  // Firefox, before it translated its reasons.
  'audio-playing',
  // Chromium in every language, and Firefox in English or for want of a translation.
  'Playing audio',
  // WakeLockAudioPlaying in dom.properties of Firefox 153's language packs, by Mozilla's localisers.
  // Add none that any language also uses for another WakeLock text.
  'Прайграванне гуку',
  "S'està reproduint àudio",
  'Přehrává zvuk',
  'Chwarae sain',
  'Afspiller lyd',
  'Audiowiedergabe',
  'Awdio wótgraś',
  'Αναπαραγωγή ήχου',
  'Sono ludata',
  'Reproduciendo audio',
  'Audioa erreproduzitzen',
  'در حال پخش صدا',
  'Lecture audio en cours',
  'Riproduzion audio in cors',
  'Lûd ôfspylje',
  'Ehendu mba’epu',
  'ניגון שמע',
  'Audio-reprodukcija',
  'Awdijo wothrać',
  'Hang lejátszása',
  'Reproducer audio',
  'Memutar audio',
  'Riproduzione audio in corso',
  '音声を再生中',
  'გაშვებული ხმა',
  'Аудио ойнау',
  '오디오 재생',
  'Atskaņo audio',
  'Spiller av lyd',
  'Geluid afspelen',
  'Spelar av lyd',
  'Odtwarzanie dźwięku',
  'Reproduzindo áudio',
  'Reproduzir áudio',
  'Redare audio',
  'Воспроизведение звука',
  'Prehráva zvuk',
  'آڈیو چلدی پئی اے',
  'Predvajanje zvoka',
  'Luajtje audioje',
  'Репродукција звука',
  'Spelar upp ljud',
  'Дар ҳоли пахши аудио',
  'กำลังเล่นเสียง',
  'Ses çalınıyor',
  'Відтворення аудіо',
  'Đang phát âm thanh',
  '正在播放音频',
  '正在播放聲音',
];

function isAudioReason(why: string): boolean {
  return AUDIO_REASONS.includes(why);
}
