import { ApiError, closeStream, explain, prepareStream } from '../api.js';
import { findSource } from './source.js';

/** Retry-After assumes that every viewer stays to the end, and some leave sooner. */
const longestWaitSeconds = 5;

/**
 * @typedef {{is: 'idle'} | {is: 'asking'} | {is: 'open', stream: PreparedStream, detach: () => void}
 *   | {is: 'refused', why: string, retryAt: number, tries: number} | {is: 'failed', why: string}} State
 */

/** One viewer: asks to be admitted, waits when refused, plays, and gives the reservation back. */
export class Playback {
  video = Object.assign(document.createElement('video'), { playsInline: true });
  speed = 1;
  /** @type {State} */
  state = { is: 'idle' };

  #name;
  #changed;
  /** Where the next stream starts, in seconds of the object. */
  #resumeAt = 0;
  /** Rises with each order, so that the answer to an older one is dropped. */
  #turn = 0;

  /**
   * @param {string} name
   * @param {() => void} changed
   */
  constructor(name, changed) {
    this.#name = name;
    this.#changed = changed;
    for (const event of ['timeupdate', 'play', 'pause', 'playing', 'waiting', 'volumechange'])
      this.video.addEventListener(event, changed);
    this.video.addEventListener('ended', () => {
      this.stop();
      this.#resumeAt = 0;
      this.speed = 1;
      changed();
    });
  }

  /** In seconds of the object. A fast stream shows every nth chunk, so there it is right to within a jump. */
  get position() {
    const { state } = this;
    return state.is === 'open'
      ? Math.max(0, state.stream.startSeconds + this.video.currentTime * state.stream.speed)
      : this.#resumeAt;
  }

  /**
   * @param {number} speed
   * @param {number} start Rewinding from 0 starts at the end.
   */
  async play(speed, start) {
    const closed = this.stop();
    const turn = this.#turn;
    [this.speed, this.#resumeAt] = [speed, start];
    this.#enter({ is: 'asking' });

    // The old reservation goes first, or a full cluster would have to find room for both.
    const [attach] = await Promise.all([findSource(), closed]);
    if (typeof attach === 'string') return this.#enter({ is: 'failed', why: attach });
    const stream = await this.#admit(turn, start > 0 ? { speed, start } : { speed });
    if (!stream) return;
    if (turn !== this.#turn) return void closeStream(stream);

    this.speed = stream.speed;
    this.#enter({ is: 'open', stream, detach: attach(this.video, stream.hls, why => this.#fail(why)) });
    this.resume();
  }

  /** A browser that will not start by itself leaves the video paused, which the controls show. */
  resume() {
    this.video.play().catch(this.#changed);
  }

  /** @param {number} position */
  seek(position) {
    const { state } = this;
    if (state.is === 'open' && this.speed === 1 && position >= state.stream.startSeconds) {
      // Within its stream a viewer keeps its place ahead of newcomers.
      this.video.currentTime = position - state.stream.startSeconds;
    } else if (state.is === 'idle' || state.is === 'failed') {
      this.#resumeAt = position;
    } else {
      this.play(this.speed, position);
    }
    this.#changed();
  }

  async stop() {
    const { state } = this;
    this.#turn++;
    this.#resumeAt = this.position;
    this.state = { is: 'idle' };
    if (state.is !== 'open') return;
    state.detach();
    await closeStream(state.stream);
  }

  /**
   * @param {number} turn
   * @param {{speed: number, start?: number}} wanted
   */
  async #admit(turn, wanted) {
    let place = {};
    for (let tries = 1; turn === this.#turn; tries++) {
      try {
        return await prepareStream(this.#name, { ...wanted, ...place });
      } catch (error) {
        if (turn !== this.#turn) break;
        if (!(error instanceof ApiError && error.status === 503)) return this.#fail(explain(error));

        if (error.ticket) place = { ticket: error.ticket };
        const waitMs = 1000 * Math.min(error.retryAfterSeconds ?? 2, longestWaitSeconds);
        this.#enter({ is: 'refused', why: error.message, retryAt: performance.now() + waitMs, tries });
        await new Promise(resolve => setTimeout(resolve, waitMs));
      }
    }
  }

  /** @param {string} why */
  #fail(why) {
    this.stop();
    this.#enter({ is: 'failed', why });
  }

  /** @param {State} state */
  #enter(state) {
    this.state = state;
    this.#changed();
  }
}
