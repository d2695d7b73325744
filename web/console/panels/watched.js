import { ApiError, explain, getItem, getLinks } from '../api.js';
import { h } from '../dom.js';
import { empty } from '../parts.js';
import { plays } from './objects.js';

/** How long the links that the console shows are signed for, in a cluster that signs. */
export const linkSeconds = 7 * 24 * 3600;

/** One object as its views follow it, with its links and its player. */
export class Watched {
  /** @type {LibraryItem | undefined} */
  item;
  /** @type {Links | undefined} */
  links;
  absence = 'Loading…';
  player = /** @type {RondoPlayerElement} */ (document.createElement('rondo-player'));

  #name;
  /** @type {string | undefined} */
  #shown;
  /** @type {string | undefined} */
  #whyNoLinks;

  /** @param {string} name */
  constructor(name) {
    this.#name = name;
    this.player.setAttribute('object', name);
  }

  get object() {
    return this.item?.object;
  }

  async refresh() {
    try {
      const visibility = this.object?.spec.visibility;
      this.item = await getItem(this.#name);
      if (visibility !== this.item.object.spec.visibility) this.links = undefined;
      this.#followEdits(this.item.object);
    } catch (error) {
      if (!(error instanceof ApiError && error.status === 404)) throw error;
      this.item = undefined;
      this.absence = error.message;
      return;
    }

    try {
      this.links ??= await getLinks(this.#name, { seconds: linkSeconds });

      // A feed's addresses come and change with its status. The other links stay, so that the player is not loaded again.
      if (this.item.object.status.live) this.links.publish = (await getLinks(this.#name, { seconds: linkSeconds })).publish;
      const signature = new URLSearchParams(this.links.query).get('sig');
      if (signature) this.player.setAttribute('sig', signature);
    } catch (error) {
      this.#whyNoLinks = explain(error);
    }
  }

  /** @param {Cluster} cluster */
  drawPlayer(cluster) {
    const why = this.#whyNoPlayer(cluster);
    return h('section.screen', { 'aria-label': 'Player' }, why ? empty(why) : this.player);
  }

  /**
   * The player is loaded again when an edit has taken effect, but not when a version only finishes the last.
   * @param {MediaObject} object
   */
  #followEdits({ metadata, spec, status }) {
    if (status.phase !== 'Ready' || status.observedGeneration !== metadata.generation) return;
    const shown = JSON.stringify([status.fingerprint, status.rope, status.title, spec.tracks, spec.subtitles, spec.premiere]);
    if (shown !== (this.#shown ?? shown)) this.player.load();
    this.#shown = shown;
  }

  /** @param {Cluster} cluster */
  #whyNoPlayer(cluster) {
    if (!this.object || !plays(this.object)) return 'Not ready to play';
    if (!cluster.canPlay) return 'Only an interface node can play. Open the console of one; rondo console picks one that runs.';
    return this.links ? undefined : (this.#whyNoLinks ?? 'Loading…');
  }
}
