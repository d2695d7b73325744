import { h, valueOf } from '../dom.js';
import { clock, counted, secondsIn, times } from '../format.js';
import { Playback } from './playback.js';

/**
 * @param {string} name
 * @param {Page} page
 */
export function playerPanel(name, page) {
  const playback = new Playback(name, page.redraw);
  const { video } = playback;
  /** @type {number | undefined} Where the slider is held, before it is let go. */
  let dragged;

  /** @param {MediaObject} object */
  function draw({ status }) {
    const duration = secondsIn(status.duration);
    const unready = !status.conditions.some(condition => condition.type === 'Ready' && condition.status === 'True');
    const { is } = playback.state;
    const [active, playing] = [is !== 'idle' && is !== 'failed', is === 'open' && !video.paused];
    const position = Math.min(dragged ?? playback.position, duration);
    const start = (/** @type {number} */ speed) => playback.play(speed, position < duration ? Number(position.toFixed(3)) : 0);
    const toggle = () => (playing ? video.pause() : is === 'open' ? playback.resume() : start(playback.speed));
    const speeds = status.strands?.some(strand => strand.kind === 'Video') ? (status.safeSpeeds ?? []) : [];

    /** @type {(label: string, speeds: number[]) => Child} */
    const speedRow = (label, choices) =>
      choices.length > 0 &&
      h(
        'div.speeds',
        { role: 'group', 'aria-label': label },
        h('span.note', {}, label),
        h(
          'div.choices',
          {},
          choices.map(speed =>
            h(
              'button',
              { 'aria-pressed': active && speed === playback.speed, disabled: unready, onclick: () => start(speed) },
              times(speed),
            ),
          ),
        ),
      );

    return h(
      'section.card.player',
      { 'aria-label': 'Player' },
      h('div.screen', {}, video, h('div.notice', {}, notice(playback, unready))),
      h(
        'div.timeline',
        {},
        h('span', {}, clock(position)),
        h('input', {
          type: 'range',
          'aria-label': 'Position',
          'aria-valuetext': clock(position),
          disabled: unready,
          max: Math.max(0, Math.ceil(duration) - 1),
          value: Math.floor(position),
          oninput(event) {
            dragged = Number(valueOf(event));
            page.redraw();
          },
          onchange(event) {
            dragged = undefined;
            playback.seek(Number(valueOf(event)));
          },
        }),
        h('span', {}, clock(duration)),
      ),
      h(
        'div.toolbar',
        {},
        h('button.primary', { disabled: unready && !active, onclick: toggle }, playing ? 'Pause' : 'Play'),
        h('button', { 'aria-disabled': !active, onclick: () => playback.stop().then(page.redraw) }, 'Stop'),
        h('button.last', { 'aria-pressed': video.muted, onclick: () => (video.muted = !video.muted) }, 'Mute'),
        document.fullscreenEnabled &&
          h('button', { disabled: is !== 'open', onclick: () => video.requestFullscreen() }, 'Full screen'),
      ),
      speedRow('Forward', speeds),
      speedRow(
        'Back',
        speeds.map(speed => -speed),
      ),
    );
  }

  return {
    draw,
    stop: () => void playback.stop(),
    position: () => (playback.state.is === 'open' ? playback.position : undefined),
  };
}

/**
 * What stands over the picture. The countdown is outside the live region, so that a screen reader is not read each second.
 * @param {Playback} playback
 * @param {boolean} unready
 */
function notice({ state, video }, unready) {
  /** @type {(headline?: string, why?: string, detail?: string) => Child[]} */
  const say = (headline, why, detail) => [
    h('div', { role: 'status' }, h('strong', {}, headline), h('p', {}, why)),
    h('p', {}, detail),
  ];
  switch (state.is) {
    case 'idle':
      return unready
        ? say('Not ready to play')
        : say(undefined, 'Play reserves disk, buffer and link time, as it does for any viewer.');
    case 'asking':
      return say('Asking to be let in…');
    case 'refused': {
      const left = Math.ceil((state.retryAt - performance.now()) / 1000);
      return say(
        'Waiting for room',
        state.why,
        `Refused ${counted(state.tries, 'time')}. Trying again ${left > 0 ? `in ${left} s` : 'now'}.`,
      );
    }
    case 'failed':
      return say('Cannot play', state.why);
    case 'open':
      return say(!video.paused && video.readyState < video.HAVE_FUTURE_DATA ? 'Loading…' : undefined);
  }
}
