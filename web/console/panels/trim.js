// Two handles below the player, which follows the one that is moved.
import { h, valueOf } from '../dom.js';
import { clock, secondsIn } from '../format.js';

/** The server refuses a shorter one. */
const shortestSeconds = 1;

/** Finer than any frame. */
const stepSeconds = 0.01;

/** @param {number} seconds */
const exactly = seconds => `${clock(seconds)}.${String(Math.floor((seconds % 1) * 100 + 1e-6)).padStart(2, '0')}`;

/** @param {MediaObject} object */
export const trimStartOf = object => secondsIn(object.status.trim?.start);

/** @type {(player: RondoPlayerElement, page: Page) => (object: MediaObject, editing: Editing) => Child} */
export function trimPanel(player, page) {
  /** @type {{start: number, end: number} | undefined} Set from the first move of a handle until the trim is ordered. */
  let draft;

  return (object, editing) => {
    const { trim, duration } = object.status;
    const asked = object.spec.trim;
    const length = secondsIn(trim?.of ?? duration);
    const kept = draft ?? { start: secondsIn(asked?.start), end: asked?.end ? Math.min(length, secondsIn(asked.end)) : length };

    /** @type {(side: 'start' | 'end', seconds: number) => number} */
    function move(side, seconds) {
      const at = side === 'start' ? Math.min(seconds, kept.end - shortestSeconds) : Math.max(seconds, kept.start + shortestSeconds);
      draft = { ...kept, [side]: Math.min(length, Math.max(0, at)) };
      page.redraw();
      return draft[side];
    }

    /** @type {(side: 'start' | 'end', label: string) => Markup} */
    const handle = (side, label) =>
      h('input', {
        type: 'range',
        max: Math.ceil(length / stepSeconds) * stepSeconds,
        step: stepSeconds,
        value: kept[side],
        'aria-label': label,
        'aria-valuetext': exactly(kept[side]),
        oninput(event) {
          const at = move(side, Number(valueOf(event)));
          /** @type {HTMLInputElement} */ (event.target).value = String(at);
          player.show(Math.max(0, at - trimStartOf(object)));
        },
      });

    function apply() {
      const start = kept.start > 0 ? `${kept.start.toFixed(3)}s` : null;
      const end = kept.end < length ? `${kept.end.toFixed(3)}s` : null;
      draft = undefined;
      editing.change({ trim: start || end ? { start, end } : null });
    }

    const here = () => trimStartOf(object) + player.position;
    return (
      length > shortestSeconds &&
      h(
        'section.stack',
        { 'aria-label': 'Trim' },
        h('div.handles', { '--from': kept.start / length, '--to': kept.end / length }, handle('start', 'Start'), handle('end', 'End')),
        h(
          'div.toolbar',
          {},
          h('span.note', {}, `${exactly(kept.start)} to ${exactly(kept.end)} of ${clock(length)}`),
          h('button', { onclick: () => move('start', here()) }, 'Start here'),
          h('button', { onclick: () => move('end', here()) }, 'End here'),
          draft && h('button.primary', { onclick: apply }, 'Trim'),
          asked && h('button.last', { onclick: () => ((draft = undefined), editing.change({ trim: null })) }, 'Undo trim'),
        ),
      )
    );
  };
}
