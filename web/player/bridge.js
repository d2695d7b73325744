// Lets the page that frames the player follow it and steer it. rondo-player.js is the other end.

const events = ['play', 'pause', 'playing', 'waiting', 'ended', 'seeked', 'timeupdate', 'durationchange', 'ratechange', 'volumechange'];

/**
 * @param {HTMLVideoElement} video
 * @param {import('./viewing.js').Viewing} viewing
 */
export function connect(video, viewing) {
  /** @param {string} event */
  function tell(event) {
    const { currentTime, duration, paused, muted, playbackRate } = video;
    /** @type {PlayerState} */
    const state = { currentTime, duration, paused, muted, playbackRate, position: viewing.position() };
    if (parent !== window) parent.postMessage({ rondo: event, state }, '*');
  }

  for (const event of events) video.addEventListener(event, () => tell(event));
  addEventListener('message', ({ source, data }) => {
    if (source !== parent || source === window) return;
    if (data?.rondo === 'play') viewing.play();
    else if (data?.rondo === 'show') viewing.show(Number(data.value));
    else if (data?.rondo === 'pause') video.pause();
    else if (['currentTime', 'muted', 'playbackRate'].includes(data?.rondo)) Reflect.set(video, data.rondo, data.value);
  });
  tell('ready');
}
