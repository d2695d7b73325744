import { addCrowd, explain, getCrowd, stopCrowd } from '../api.js';
import { h } from '../dom.js';
import { count, counted } from '../format.js';
import { card, empty, figure } from '../parts.js';

const sizes = [10, 50, 100];

/** @param {Page} page */
export function crowdPanel(page) {
  /** @type {CrowdSummary | undefined} */
  let crowd;
  /** @type {string | undefined} */
  let problem;

  /** @param {Promise<CrowdSummary>} order */
  async function follow(order) {
    try {
      [crowd, problem] = [await order, undefined];
    } catch (error) {
      problem = explain(error);
    }
    page.redraw();
  }

  return {
    /** @param {Cluster} cluster */
    async refresh(cluster) {
      if (cluster.hasCrowd) crowd = await getCrowd();
    },

    /** @param {Cluster} cluster */
    draw: cluster =>
      !cluster.hasCrowd
        ? unavailable()
        : card(
            'Crowd',
            crowd?.viewers ? `${counted(crowd.viewers, 'viewer')}${crowd.running ? '' : ', gone'}` : undefined,
            crowd?.viewers
              ? outcome(crowd)
              : h(
                  'p.note',
                  {},
                  'Add viewers until the disks are full. Those let in should never stall; the rest wait their turn.',
                ),
            h(
              'div.toolbar',
              {},
              sizes.map(size =>
                h('button', { 'aria-label': `Add ${size} viewers`, onclick: () => follow(addCrowd(size)) }, `Add ${size}`),
              ),
              h('button.last', { 'aria-disabled': !crowd?.running, onclick: () => follow(stopCrowd()) }, 'Stop'),
            ),
            h('div.activity.bad', { role: 'alert' }, problem ?? crowd?.firstFailure),
          ),
  };
}

/** @param {CrowdSummary} crowd */
const outcome = ({ running, admitted, refused, stalled, failed }) =>
  h(
    'dl.figures.small',
    {},
    figure('Let in', count(admitted)),
    figure(running ? 'Waiting' : 'Refused', count(refused), refused > 0 ? 'warn' : 'plain'),
    figure('Stalled', count(stalled), stalled > 0 ? 'bad' : 'good'),
    failed > 0 && figure('Failed', count(failed), 'bad'),
  );

const unavailable = () =>
  card(
    'Crowd',
    undefined,
    empty(
      'Only the console of ',
      h('code', {}, 'rondo up'),
      ' can add viewers. For this cluster, run ',
      h('code', {}, 'rondo load URL --viewers 100'),
      ' and watch here.',
    ),
  );
