// Which of the sound server's streams mean that the owner is listening, or in a call.
import type { Activity } from '../status.ts';

/** A running audio stream. */
export interface Stream {
  direction: 'playback' | 'capture';
  application: string;
  /** Empty if the process is not known. */
  process: string;
  /** In lower case, such as `music` or `notification`. */
  role: string;
  /** The stream is one end of a filter or a loopback, or feeds a level meter. */
  isPlumbing: boolean;
  /** The stream is linked to a microphone, as opposed to a speaker's monitor or another stream. */
  hearsSource: boolean;
}

const ALERT_ROLES = ['event', 'notification'];
/** speech-dispatcher plays silence for the rest of the login once a browser has asked for its voices. */
const ALWAYS_PLAYING = /^speech-dispatcher/;

/** Chromium records under another name than it plays, and other programs do each in a process of its own. */
function isSameApplication(one: Stream, other: Stream): boolean {
  return one.application === other.application || (one.process !== '' && one.process === other.process);
}

export function soundActivity(streams: readonly Stream[]): Activity[] {
  const real = streams.filter(
    ({ isPlumbing, role, application }) =>
      !isPlumbing && !ALERT_ROLES.includes(role) && !ALWAYS_PLAYING.test(application),
  );
  const microphones = real.filter(({ direction, hearsSource }) => direction === 'capture' && hearsSource);
  return real
    .filter(({ direction }) => direction === 'playback')
    .map((stream) =>
      microphones.some((microphone) => isSameApplication(microphone, stream))
        ? { source: 'call', who: stream.application, why: 'in a call' }
        : { source: 'sound', who: stream.application, why: 'playing' },
    );
}
