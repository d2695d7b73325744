// A live object's feed: how it is doing, where to send it, and how to end it. Also a stored title's premiere.
import { endBroadcast } from '../api.js';
import { h } from '../dom.js';
import { clock, secondsIn } from '../format.js';
import { card, field, figure, submitting } from '../parts.js';
import { copyableFields } from './copying.js';
import { titleOf } from './objects.js';

/**
 * @param {Page} page
 * @param {(order: Promise<unknown>) => unknown} follow
 */
export function livePanel(page, follow) {
  const copyable = copyableFields(page);

  /** @param {NonNullable<Links['publish']>} publish */
  function addresses({ rtmp, srt, http }) {
    const keyAt = rtmp?.lastIndexOf('/') ?? 0;
    return [
      rtmp && copyable('Server, for OBS', rtmp.slice(0, keyAt)),
      rtmp && copyable('Stream key', rtmp.slice(keyAt + 1)),
      srt && copyable('SRT address', srt),
      copyable('HTTP address, for MPEG-TS', http),
      !rtmp && h('p.note', {}, 'RTMP and SRT need MediaMTX on the server.'),
    ];
  }

  /** @param {Broadcast} live */
  const health = ({ duration, isSending, size, bitrate }) =>
    duration &&
    h(
      'dl.figures',
      {},
      figure('Sender', isSending ? 'Sending' : 'Away', isSending ? 'good' : 'warn'),
      figure('On air', clock(secondsIn(duration))),
      size && figure('Picture', size),
      bitrate && figure('Bitrate', `${(bitrate / 1e6).toFixed(1)} Mb/s`),
    );

  /** @param {MediaObject} object */
  function end(object) {
    if (confirm(`End the broadcast of ${titleOf(object)}?`)) follow(endBroadcast(object.metadata.name));
  }

  /** @type {(object: MediaObject, editing: Editing, take: number) => void} */
  function again(object, editing, take) {
    const warning = `Wait for another broadcast of ${titleOf(object)}? Its recording takes the place of this one.`;
    if (confirm(warning)) editing.change({ live: { take: take + 1 }, trim: null });
  }

  /** @type {(cluster: Cluster, object: MediaObject, links: Links | undefined, editing: Editing | undefined) => Child} */
  return (cluster, object, links, editing) => {
    const [wanted, live] = [object.spec.live, object.status.live];
    if (!wanted || !(live || editing)) return undefined;
    const renewKey = () => confirm('Cut off whoever has the present key?') && editing?.change({ live: { keyRevision: wanted.keyRevision + 1 } });
    return card(
      'Live',
      wanted.pull && `From ${wanted.pull}`,
      live && health(live),
      live?.problems?.map(problem => h('p.activity.bad', {}, problem)) ?? [],
      h('div.stack', {}, live && links?.publish ? addresses(links.publish) : []),
      h(
        'div.toolbar',
        {},
        cluster.mayChange && live?.duration && !live.isEnding && h('button.primary', { onclick: () => end(object) }, 'End the broadcast'),
        editing && live && links?.publish && h('button', { onclick: renewKey }, 'New key'),
        editing && !live && object.status.version && h('button', { onclick: () => again(object, editing, wanted.take) }, 'Broadcast again'),
      ),
    );
  };
}

/** @type {(object: MediaObject, editing: Editing) => Markup} */
export function premiereCard({ spec: { premiere } }, editing) {
  // The field has the browser's own time zone.
  const local = (/** @type {Date} */ time) => new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
  const save = submitting(text => editing.change({ premiere: { at: new Date(text('at')).toISOString(), repeat: text('repeat') !== '' } }));
  return card(
    'Premiere',
    'It plays as if live, and not before',
    h(
      'form.stack',
      { onsubmit: save },
      field('Begins', h('input', { type: 'datetime-local', name: 'at', required: true, value: premiere ? local(new Date(premiere.at)) : '' })),
      h('label', {}, h('input', { type: 'checkbox', name: 'repeat', checked: premiere?.repeat ?? false }), ' Repeat it, as a channel'),
      h(
        'div.toolbar',
        {},
        h('button', {}, 'Schedule'),
        premiere && h('button', { type: 'button', onclick: () => editing.change({ premiere: null }) }, 'Cancel the premiere'),
      ),
    ),
  );
}
