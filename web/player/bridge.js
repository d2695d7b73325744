// Lets the page that frames the player follow it and steer it. rondo-player.js is the other end.

/** The others come from the viewing, since the video has nothing to say while there is no stream. */
const videoEvents = ['playing', 'waiting', 'seeked', 'timeupdate', 'durationchange', 'ratechange', 'volumechange'];

/** @param {PlayerMessage} message */
function post(message) {
  if (parent !== window) parent.postMessage(message, '*');
}

/** @type {(error: Error) => PlayerFailure} */
const failureOf = error => ({ name: error instanceof DOMException ? error.name : 'NotSupportedError', message: error.message });

/** @type {string | undefined} */
let toldFailure;

/**
 * Says that there is nothing to play.
 * @param {Error} error
 */
export function tellFailure(error) {
  if (error.message !== toldFailure) post({ rondo: 'error', failure: failureOf(error) });
  toldFailure = error.message;
}

/**
 * @param {HTMLVideoElement} video
 * @param {import('./viewing.js').Viewing} viewing
 * @param {TitleInfo} info
 */
export function connect(video, viewing, info) {
  const { width: videoWidth = 0, height: videoHeight = 0 } = info.tracks.find(track => track.kind === 'Video') ?? {};
  let lastOrder = 0;

  /** @type {(event: string, more?: Partial<PlayerMessage>) => void} */
  function tell(event, more) {
    const { currentTime, duration, paused, ended, playbackRate, position } = viewing;
    const state = { currentTime, duration, paused, ended, playbackRate, position, muted: video.muted, videoWidth, videoHeight };
    post({ rondo: event, state, lastOrder, ...more });
  }

  /** @param {PlayerOrder} order */
  function obey({ rondo: name, value, number = 0 }) {
    lastOrder = number;
    if (name === 'play') {
      viewing.playIfAllowed().then(
        () => tell('answer', { answers: number }),
        error => tell('answer', { answers: number, failure: failureOf(error) }),
      );
    } else if (name === 'pause') viewing.pause();
    else if (name === 'show') viewing.show(Number(value));
    else if (name === 'currentTime') viewing.currentTime = Number(value);
    else if (name === 'playbackRate') viewing.playbackRate = Number(value);
    else if (name === 'muted') video.muted = Boolean(value);
    tell('answer');
  }

  for (const event of videoEvents) video.addEventListener(event, () => tell(event));
  for (const event of ['play', 'pause', 'ended']) viewing.addEventListener(event, () => tell(event));
  viewing.addEventListener('error', event => tell('error', { failure: failureOf(/** @type {ErrorEvent} */ (event).error) }));
  addEventListener('message', ({ source, data }) => source === parent && source !== window && data?.rondo && obey(data));
  tell('ready');
}
