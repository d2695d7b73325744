// Where a title's audience leaves.
import { explain, getAudience } from '../api.js';
import { h } from '../dom.js';
import { clock, count, counted, percent, secondsIn } from '../format.js';
import { card, empty, legend } from '../parts.js';

/** The answer takes a scan of the records, and changes slowly. */
const freshMs = 10_000;

/** @param {string} name */
export function audiencePanel(name) {
  /** @type {Audience | string} */
  let found = 'Loading…';
  let fetchedAt = -Infinity;

  return {
    async refresh() {
      if (performance.now() - fetchedAt < freshMs) return;
      fetchedAt = performance.now();
      found = await getAudience(name).catch(explain);
    },

    /** @param {MediaObject} object */
    draw(object) {
      if (typeof found === 'string') return card('Audience', undefined, empty(found));
      if (found.views === 0) return card('Audience', undefined, empty('Nobody has watched it yet.'));
      const { views, estimated, stepSeconds, watched, stopped } = found;
      const seconds = secondsIn(object.status.duration) || watched.length * stepSeconds;
      const steps = Math.max(watched.length, seconds / stepSeconds);
      const outline = (/** @type {number[]} */ counts) =>
        `M0 100${counts.map((people, step) => `V${100 - (100 * people) / views}H${step + 1}`).join('')}V100Z`;
      const worst = stopped.indexOf(Math.max(...stopped));
      const summary = `Most often they stop near ${clock(worst * stepSeconds)}: ${percent(stopped[worst] / views)} of ${counted(views, 'view')}.`;
      return card(
        'Audience',
        legend({ reserved: 'Watched', used: 'Stopped' }),
        h(
          'svg.chart',
          { viewBox: `0 0 ${steps} 100`, preserveAspectRatio: 'none', role: 'img', 'aria-label': summary },
          h('path.reserved', { d: outline(watched) }),
          h('path.used', { d: outline(stopped) }),
        ),
        h('div.axis', { 'aria-hidden': true }, [0, seconds / 2, seconds].map(time => h('span', {}, clock(time)))),
        h('p.note', {}, summary, estimated > 0 && ` For ${count(estimated)} of them this is an estimate.`),
        h('p.note', {}, h('a', { href: `#/viewers/?${new URLSearchParams({ object: name })}` }, 'Who watched')),
      );
    },
  };
}
