const AUDIO_REASONS: ReadonlySet<string> = new Set(['audio-playing', 'Playing audio']);

export function isAudioReason(why: string): boolean {
  return AUDIO_REASONS.has(why);
}
