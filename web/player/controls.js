// Sets up Shaka Player and its controls.
import { improveChapters } from './chapters.js';
import { improveMenus } from './menus.js';

/** Rondo follows a player up to twice its normal speed. */
const speeds = [0.5, 0.75, 1, 1.25, 1.5, 2];

/**
 * @param {HTMLElement} screen
 * @param {HTMLVideoElement} video
 * @param {() => number} speed The one that the viewer has chosen. The video's own is 0 while it waits for data.
 * @param {(error: ShakaError) => void} broken Called when a chunk cannot be had.
 */
export async function createPlayer(screen, video, speed, broken) {
  shaka.polyfill.installAll();
  allowHdrOnAnyScreen();
  const player = new shaka.Player();
  const overlay = new shaka.ui.Overlay(player, screen, video);
  overlay.configure({
    controlPanelElements: ['play_pause', 'mute_volume', 'time_and_duration', 'spacer', 'overflow_menu', 'fullscreen'],
    overflowMenuButtons: ['captions', 'language', 'quality', 'playback_rate', 'chapter', 'picture_in_picture'],
    playbackRates: speeds,
    playbackRateSliderMax: speeds.at(-1),
    trackLabelFormat: shaka.ui.Overlay.TrackLabelFormat.LABEL_OR_LANGUAGE,
    textTrackLabelFormat: shaka.ui.Overlay.TrackLabelFormat.LABEL_OR_LANGUAGE,
    showAudioCodec: false,
    showVideoCodec: false,
    customContextMenu: false,
    enableKeyboardPlaybackControlsInWindow: true,
    documentPictureInPicture: { enabled: false },

    // That holds the cover too, so its notices show on a full screen. Shaka takes only a div here.
    fullScreenElement: screen.parentElement,
  });
  improveMenus(screen, () => overlay.getControls()?.hideSettingsMenus());
  improveChapters(screen, player);
  player.configure({
    cmcd: { enabled: true },
    abr: { restrictToElementSize: true },

    // The chapters' menu cuts a picture out of its sheet only when a WebVTT file has named it, so DASH's own are left out.
    manifest: { retryParameters: { maxAttempts: 5 }, disableThumbnails: true },

    // When a seek aborts the prefetch of a new track's header, Shaka never asks for it again, and the video stands still.
    streaming: { bufferingGoal: 30, segmentPrefetchLimit: 0, failureCallback: broken },
  });
  player.getNetworkingEngine()?.registerRequestFilter((_, request) => {
    request.uris = request.uris.map(uri => withSpeed(uri, speed()));
  });
  await player.attach(video);
  return player;
}

/** Chromium calls an HDR picture unsupported on an ordinary screen, although it plays it. Shaka would then offer nothing. */
function allowHdrOnAnyScreen() {
  const capabilities = navigator.mediaCapabilities;
  const ask = capabilities.decodingInfo.bind(capabilities);
  capabilities.decodingInfo = ({ video, ...rest }) =>
    ask(video ? { ...rest, video: { ...video, colorGamut: undefined, transferFunction: undefined } } : rest);
}

/**
 * Shaka's CMCD leaves out the speed, which Rondo reserves by.
 * @param {string} uri
 * @param {number} speed
 */
function withSpeed(uri, speed) {
  const url = new URL(uri, location.href);
  const keys = url.searchParams.get('CMCD');
  if (keys === null || speed <= 0) return uri;
  url.searchParams.set('CMCD', [...keys.split(','), `pr=${speed}`].sort().join(','));
  return url.href;
}

/**
 * The HTTP status behind an error of the player; undefined when the server did not answer.
 * @param {ShakaError} error
 * @returns {number | undefined}
 */
export const statusOf = error => (error.code === shaka.util.Error.Code.BAD_HTTP_STATUS ? error.data[1] : undefined);

/** @param {ShakaError} error */
export function explain(error) {
  const { Category, Code } = shaka.util.Error;
  if (error.code === undefined) return `The player has failed: ${error.message}`;
  if (error.code === Code.CONTENT_UNSUPPORTED_BY_BROWSER) return 'This browser cannot play its format.';
  return error.category === Category.NETWORK ? 'The server does not answer.' : `The player reports error ${error.code}.`;
}
