// Real browsers that play a local file, on the desktop of browser-tree.ts.
import type { Desktop } from '../../bed/desktop.ts';
import { waitFor } from '../../bed/fixture.ts';
import type { Job } from '../../bed/shell.ts';
import { startPipeWire } from './sound.ts';

export type Medium = 'film' | 'music' | 'call';

/** Longer than a test may take. */
const SECONDS = 400;
const SOUND = `sine=r=8000:d=${SECONDS}`;
const MEDIA: Record<Medium, { encode?: string; page: string }> = {
  film: {
    encode:
      `'av://lavfi:color=blue:s=320x240:r=1:d=${SECONDS}[out0];${SOUND}[out1]' --o=film.webm ` +
      '--ovc=libvpx --oac=libopus --oacopts=compression_level=0',
    // Chromium inhibits only for a film that fills enough of the window.
    page: '<video src="film.webm" autoplay style="width: 100%; height: 100%"></video>',
  },
  music: {
    encode: `av://lavfi:${SOUND} --o=music.wav`,
    // Only on a page that moves does Firefox notice that it is out of sight.
    page: '<audio src="music.wav" autoplay></audio><marquee>Now playing</marquee>',
  },
  call: {
    page: `<audio autoplay></audio><script type="module">
      const [here, there] = [new RTCPeerConnection(), new RTCPeerConnection()];
      here.onicecandidate = ({ candidate }) => there.addIceCandidate(candidate);
      there.onicecandidate = ({ candidate }) => here.addIceCandidate(candidate);
      there.ontrack = ({ streams }) => (document.querySelector('audio').srcObject = streams[0]);
      const microphone = await navigator.mediaDevices.getUserMedia({ audio: true });
      here.addTrack(microphone.getTracks()[0], microphone);
      await here.setLocalDescription();
      await there.setRemoteDescription(here.localDescription);
      await there.setLocalDescription();
      await here.setRemoteDescription(there.localDescription);
    </script>`,
  },
};

const FIREFOX_PREFERENCES = {
  'media.autoplay.default': 0,
  'media.navigator.permission.disabled': true,
  'media.peerconnection.ice.loopback': true,
  'network.manage-offline-status': false,
  'browser.aboutwelcome.enabled': false,
  'browser.tabs.closeWindowWithLastTab': false,
  'browser.preonboarding.enabled': false,
  'browser.startup.homepage_override.mstone': 'ignore',
  'datareporting.policy.dataSubmissionEnabled': false,
  'extensions.autoDisableScopes': 0,
};

const CHROMIUM_FLAGS = [
  '--disable-background-networking --disable-component-update --disable-sync --no-first-run',
  '--ozone-platform=wayland --disable-gpu --no-sandbox --password-store=basic',
  '--autoplay-policy=no-user-gesture-required',
].join(' ');

async function preparePage(desktop: Desktop, medium: Medium): Promise<string> {
  await startPipeWire(desktop);
  if (MEDIA[medium].encode) await desktop.user(`mpv --really-quiet ${MEDIA[medium].encode}`);
  await desktop.write(`${medium}.html`, MEDIA[medium].page);
  return `${medium}.html`;
}

interface FirefoxOptions {
  language?: 'de';
  /** It inhibits as it does in a Flatpak. */
  throughPortal?: boolean;
}

export async function playInFirefox(
  desktop: Desktop,
  medium: Medium,
  { language, throughPortal }: FirefoxOptions = {},
): Promise<Job> {
  const preferences = Object.entries({
    ...FIREFOX_PREFERENCES,
    'intl.locale.requested': language ?? 'en-US',
  });
  const lines = preferences.map(([key, value]) => `user_pref("${key}", ${JSON.stringify(value)});\n`);
  await desktop.write('profile/user.js', lines.join(''));
  // A language pack applies in full from a profile's second start.
  if (language) await desktop.user('firefox-esr --profile profile --headless --screenshot about:blank');
  const env = { MOZ_WAKE_LOCK_TYPE: throughPortal ? 'FreeDesktopPortal' : undefined };
  return desktop.spawn(`firefox-esr --profile profile ${await preparePage(desktop, medium)}`, { env });
}

export async function playInChromium(desktop: Desktop, medium: Medium): Promise<void> {
  await desktop.spawn(`chromium ${CHROMIUM_FLAGS} ${await preparePage(desktop, medium)}`);
}

/** As a media key would, but without any input. The browser stays on the bus. */
export async function stopPlaying(desktop: Desktop): Promise<void> {
  const player = await waitFor('a media player', () =>
    desktop.user(`busctl --user list --acquired | grep -o '^org.mpris.MediaPlayer2[^ ]*'`),
  );
  await desktop.user(
    `busctl --user call ${player} /org/mpris/MediaPlayer2 org.mpris.MediaPlayer2.Player Pause`,
  );
}

export async function waitForReason(desktop: Desktop, reason: string): Promise<void> {
  await desktop.daemon.waitForStatus(({ inhibitors }) => inhibitors.some(({ why }) => why === reason));
}
