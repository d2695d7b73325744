import { createPlayer, explain, statusOf } from './controls.js';
import * as cover from './cover.js';
import { Progress } from './progress.js';
import * as server from './server.js';

const retrySeconds = 2;

/** At its very end a video counts as ended, and shows the cover. */
const lastFrameSeconds = 0.05;

/** A paused player may fetch one more chunk, which would count as playing on. */
const pauseNoticeMs = 2000;

/** One viewer: waits to be let in, plays, rides out a restart, and gives the reservation back. */
export class Viewing {
  /** @type {PreparedStream | undefined} */
  #stream;
  /** @type {Promise<ShakaPlayer>} */
  #player;
  #opening = false;
  #video;
  #info;
  #startAt;
  #progress;

  /**
   * @param {HTMLVideoElement} video
   * @param {TitleInfo} info Thumbnails and chapters are used if it has them.
   * @param {number} startAt
   */
  constructor(video, info, startAt) {
    this.#video = video;
    this.#info = info;
    this.#startAt = startAt;
    this.#progress = new Progress(video, () => (this.isOpen ? this.#stream : undefined));
    this.#player = createPlayer(cover.screen, video, error => this.#recover(error));
    this.#player.then(player =>
      player.addEventListener('error', (/** @type {any} */ { detail }) => {
        const isFatal = detail.severity === shaka.util.Error.Severity.CRITICAL && detail.category !== shaka.util.Error.Category.NETWORK;
        if (isFatal) this.#fail(explain(detail));
      }),
    );
    this.#player.then(player => player.addEventListener('buffering', () => this.#progress.noteBuffering(player.isBuffering())));
    video.addEventListener('playing', cover.uncover);
    video.addEventListener('pause', () => setTimeout(() => video.paused && this.#stream && server.pause(this.#stream), pauseNoticeMs));
    video.addEventListener('ended', () => this.#end());
  }

  get isOpen() {
    return this.#stream !== undefined && !this.#opening;
  }

  /** In seconds of the whole title. Trick play shows every nth chunk, so there it is right to within a jump. */
  position() {
    const stream = this.#stream;
    return stream ? Math.max(0, stream.startSeconds + this.#video.currentTime * stream.speed) : this.#startAt;
  }

  async play() {
    if (this.#opening) return;
    if (!this.#stream) await this.#open();

    // A browser that will not start by itself leaves the video paused, which the controls show.
    if (this.#stream) await this.#video.play().catch(() => undefined);
  }

  /** @param {number} time */
  async show(time) {
    this.#video.pause();
    this.#startAt = Math.min(time, this.#info.durationSeconds - lastFrameSeconds);
    if (!this.#stream && !this.#opening) await this.#open();
    if (this.isOpen) this.#video.currentTime = this.#startAt;
  }

  /** Gives the reservation back. The next play asks for a new one, and goes on from the same place. */
  leave() {
    if (!this.#stream) return;
    if (this.isOpen) this.#startAt = this.#video.ended ? 0 : this.#video.currentTime;
    this.#video.pause();
    this.#progress.report();
    server.close(this.#stream);
    this.#stream = undefined;
  }

  async #open() {
    const hadFocus = document.activeElement === cover.startButton;
    this.#opening = true;
    cover.say('Loading…');
    try {
      this.#stream = await server.admit(Math.min(2, this.#video.defaultPlaybackRate), cover.sayWaiting);
      cover.say('Loading…');
      await this.#load(this.#stream);
      cover.uncover();
      if (hadFocus) /** @type {HTMLElement | null} */ (cover.screen.querySelector('.shaka-play-button'))?.focus();
    } catch (error) {
      this.#fail(error instanceof server.Denied ? error.message : explain(/** @type {ShakaError} */ (error)));
    } finally {
      this.#opening = false;
    }
  }

  /** @param {PreparedStream} stream */
  async #load(stream) {
    const player = await this.#player;

    // Apple's browsers are made for HLS, and an encrypting cluster has nothing else.
    const dash = navigator.vendor.startsWith('Apple') ? undefined : stream.dash;
    await player.load(dash ?? stream.hls, this.#startAt);

    // The video plays without these, so their failure is no failure of its own.
    const extras = [
      this.#info.hasThumbnails && !dash && player.addThumbnailsTrack(server.fileUrl('thumbnails.vtt'), 'text/vtt'),
      this.#info.hasChapters && player.addChaptersTrack(server.fileUrl('chapters.vtt'), 'und', 'text/vtt'),
    ];
    Promise.allSettled(extras);
  }

  /**
   * A stream's address outlives a restart of the cluster, so the same request is made until it is answered.
   * @param {ShakaError} error
   */
  async #recover(error) {
    if (!this.#stream) return;
    if ([403, 404].includes(statusOf(error) ?? 0)) {
      // The stream has expired, or the title has been replaced.
      const wasPlaying = !this.#video.paused;
      this.leave();
      return wasPlaying ? this.play() : cover.offerPlay();
    }

    const player = await this.#player;
    if (player.isBuffering()) cover.say('Reconnecting…', 'The video will go on by itself.');
    player.addEventListener('buffering', () => this.isOpen && !player.isBuffering() && cover.uncover(), { once: true });
    player.retryStreaming(retrySeconds);
  }

  #end() {
    this.leave();
    if (!document.fullscreenElement) return cover.offerPlay();
    document.exitFullscreen().finally(cover.offerPlay);
  }

  /** @param {string} why */
  #fail(why) {
    this.leave();
    cover.offerPlay('This video cannot be played', why);
  }
}
