import { mayStart } from './autoplay.js';
import { createPlayer, explain, statusOf } from './controls.js';
import * as cover from './cover.js';
import * as link from './link.js';
import { Progress } from './progress.js';
import * as server from './server.js';
import { TrackChoice } from './tracks.js';

const retrySeconds = 2;

/** At its very end a video counts as ended, and shows the cover. */
const lastFrameSeconds = 0.05;

/** A paused player may fetch one more chunk, which would count as playing on. */
const pauseNoticeMs = 2000;

/** An ordinary start or seek waits for less, and needs no words. */
const stallNoticeMs = 3000;

/** Browsers take no faster speed. */
const maxRate = 16;

/**
 * One viewer: waits to be let in, plays, rides out a restart, and gives the reservation back. It has a video's properties and the
 * events play, pause, ended and error, also while there is no stream. Its times count from the start of the part that the link names.
 */
export class Viewing extends EventTarget {
  /** @type {PreparedStream | undefined} */
  #stream;
  /** @type {Promise<void> | undefined} */
  #opening;
  /** @type {'play' | 'show' | undefined} What the viewer wants a stream for. */
  #wish;
  /** @type {ShakaPlayer | undefined} */
  #player;
  /** @type {TrackChoice | undefined} */
  #tracks;
  #stallTimer = 0;
  #hasEnded = false;
  /** A stream that has just opened is at 0 for a moment, until Shaka has moved it to the time that it was loaded at. */
  #isPlaced = false;
  #loadedAt = 0;

  /** These two stand in for the video's own while there is no stream. */
  #time;
  #rate = 1;

  #video;
  #info;
  #progress;
  #ready;

  /**
   * @param {HTMLVideoElement} video
   * @param {TitleInfo} info
   * @param {number} startAt
   */
  constructor(video, info, startAt) {
    super();
    this.#video = video;
    this.#info = info;
    this.#time = startAt;
    this.#progress = new Progress(video, () => (this.isOpen ? this.#stream : undefined));
    this.#ready = this.#setUp();
    video.addEventListener('playing', () => this.isOpen && cover.uncover());
    video.addEventListener('play', () => this.#followPlay());
    video.addEventListener('pause', () => this.isOpen && video.paused && this.pause());
    video.addEventListener('ended', () => this.#end());
    for (const event of ['seeking', 'loadeddata']) video.addEventListener(event, () => this.#notePlaced());
  }

  get isOpen() {
    return this.#stream !== undefined && !this.#opening;
  }

  get isLive() {
    return (this.isOpen ? this.#player?.isLive() : this.#info.isLive) ?? false;
  }

  get paused() {
    return this.#wish !== 'play';
  }

  get ended() {
    return this.#hasEnded;
  }

  get duration() {
    if (this.isLive) return Infinity;
    return this.isOpen ? this.#video.duration - this.#lead : link.lengthIn(this.#info.durationSeconds);
  }

  get currentTime() {
    if (this.isOpen && this.#isPlaced) return Math.max(0, this.#video.currentTime - this.#lead);
    return this.#hasEnded ? this.duration : this.#time;
  }

  set currentTime(time) {
    if (!Number.isFinite(time)) return;
    this.#hasEnded = false;
    this.#time = Math.max(0, Math.min(time, this.duration - lastFrameSeconds));
    if (this.#stream && this.#isPlaced) this.#video.currentTime = this.#lead + this.#time;
  }

  get playbackRate() {
    return (this.isOpen && this.#player?.getPlaybackRate()) || this.#rate;
  }

  set playbackRate(rate) {
    if (!(rate > 0 && rate <= maxRate)) return;
    this.#rate = rate;
    if (this.isOpen) this.#player?.trickPlay(rate, false);
  }

  /** In seconds of the whole title. Trick play shows every nth chunk, so there it is right to within a jump. */
  get position() {
    const stream = this.#stream;
    const time = this.isOpen && this.#isPlaced && stream ? stream.startSeconds + this.#video.currentTime * stream.speed : undefined;
    return Math.max(0, time ?? (link.start ?? 0) + this.#time * link.speed);
  }

  /** A stream begins at a keyframe, this long before the part that was asked for. */
  get #lead() {
    const stream = this.#stream;
    return stream?.speed === 1 ? Math.max(0, (link.start ?? 0) - stream.startSeconds) : 0;
  }

  /** Settles as a video's does. */
  async play() {
    this.#setWish('play');
    await this.#open();
    if (this.paused || !this.isOpen) throw new DOMException('The video was paused.', 'AbortError');
    await this.#video.play().catch(error => {
      // The controls show that the video is paused, and a click starts it.
      if (error.name === 'NotAllowedError') this.pause();
      throw error;
    });
  }

  /** For a start that no click in this page has asked for. */
  async playIfAllowed() {
    this.#setWish('play');
    if (!this.#stream && !this.#opening && !(await mayStart(this.#video))) {
      this.#setWish(undefined);
      throw new DOMException('The browser plays sound only after a click.', 'NotAllowedError');
    }

    if (this.paused) throw new DOMException('The video was paused.', 'AbortError');
    await this.play();
  }

  /** A viewer who has not been let in yet leaves the line. */
  pause() {
    this.#setWish(undefined);
    this.#video.pause();
    if (this.#opening && !this.#stream) cover.offerPlay();
    this.#sayPausedSoon();
  }

  /** @param {number} time */
  show(time) {
    this.#setWish('show');
    this.#video.pause();
    this.currentTime = time;
    this.#open().catch(() => undefined);
  }

  /** Gives the reservation back. The next play asks for a new one, and goes on from the same place. */
  stop() {
    this.#leave();
    this.#setWish(undefined);
    cover.offerPlay();
  }

  async #setUp() {
    const { Category, Severity } = shaka.util.Error;
    const player = await createPlayer(cover.screen, this.#video, () => this.playbackRate, error => this.#recover(error));
    player.addEventListener('error', (/** @type {any} */ { detail }) => {
      if (detail.severity === Severity.CRITICAL && detail.category !== Category.NETWORK) this.#fail(new Error(explain(detail)));
    });
    player.addEventListener('buffering', () => {
      this.#progress.noteBuffering(player.isBuffering());
      this.#followBuffering();
    });
    this.#tracks = new TrackChoice(player);
    return (this.#player = player);
  }

  /** @param {'play' | 'show' | undefined} wish */
  #setWish(wish) {
    const wasPaused = this.paused;
    this.#wish = wish;
    this.#hasEnded &&= !wish;
    if (this.paused !== wasPaused) this.dispatchEvent(new Event(this.paused ? 'pause' : 'play'));
  }

  /** Media keys and a floating window start the video itself, even when its stream is closed. */
  #followPlay() {
    if (this.#video.paused) return;
    if (this.isOpen) return this.#setWish('play');
    this.#video.pause();
    this.play().catch(() => undefined);
  }

  /** Shaka would undo a seek that came before its own, so that waits until now. */
  #notePlaced() {
    if (this.#isPlaced) return;
    this.#isPlaced = true;
    if (this.#time !== this.#loadedAt) this.#video.currentTime = this.#lead + this.#time;
  }

  #followBuffering() {
    clearTimeout(this.#stallTimer);
    if (!this.isOpen) return;
    if (!this.#player?.isBuffering()) return cover.uncover();
    this.#stallTimer = setTimeout(() => cover.say('Waiting for the video…', 'It will go on by itself.'), stallNoticeMs);
  }

  #sayPausedSoon() {
    setTimeout(() => this.paused && this.#stream && server.pause(this.#stream), pauseNoticeMs);
  }

  #leave() {
    if (!this.#stream) return;
    if (this.isOpen) {
      [this.#time, this.#rate] = [this.currentTime, this.playbackRate];
      this.#tracks?.note();
    }

    clearTimeout(this.#stallTimer);
    this.#video.pause();
    this.#progress.report();
    server.close(this.#stream);
    this.#stream = undefined;
  }

  async #open() {
    if (this.isOpen) return;
    const hadFocus = document.activeElement === cover.startButton;
    if (!this.#opening || !cover.startButton.hidden) cover.say('Loading…');
    await (this.#opening ??= this.#admitAndLoad());
    if (hadFocus && this.isOpen) /** @type {HTMLElement | null} */ (cover.screen.querySelector('.shaka-play-button'))?.focus();
  }

  async #admitAndLoad() {
    try {
      const stream = await server.admit(Math.min(2, this.#rate), cover.sayWaiting, () => this.#wish !== undefined);
      if (stream && !this.#wish) server.close(stream);
      if (!stream || !this.#wish) return;
      this.#stream = stream;
      this.#isPlaced = false;
      cover.say('Loading…');
      await this.#load(stream);
    } catch (error) {
      const failure = error instanceof server.Denied ? error : new Error(explain(/** @type {ShakaError} */ (error)));
      this.#fail(failure);
      throw failure;
    } finally {
      this.#opening = undefined;
    }

    if (!this.isOpen) return;
    this.playbackRate = this.#rate;
    cover.uncover();
    this.#followBuffering();
    this.#sayPausedSoon();
  }

  /** @param {PreparedStream} stream */
  async #load(stream) {
    const player = await this.#ready;

    // Apple's browsers are made for HLS, and an encrypting cluster has nothing else.
    // WebKitGTK names the same vendor, but buffers none of Shaka's HLS.
    const isApple = navigator.vendor.startsWith('Apple') && !navigator.platform.startsWith('Linux');
    const dash = isApple ? undefined : stream.dash;
    this.#loadedAt = this.#time;
    this.#tracks?.prepare(this.#info, !dash);

    // Shaka drops the frames before its range, and with their keyframe go all up to the next one. It keeps them if the range is set
    // after the load, and if they are too few to be worth evicting.
    player.configure({ playRangeStart: 0, streaming: { evictionGoal: Math.max(1, this.#lead) } });
    this.#info.isLive = stream.isLive;
    if (stream.isLive) return this.#join(player, dash ?? stream.hls);
    await player.load(dash ?? stream.hls, this.#lead + this.#loadedAt);
    player.configure('playRangeStart', this.#lead);
    this.#tracks?.apply();
    if (link.isWhole) this.#addExtras(player);
  }

  /**
   * Whoever opens a live stream starts at its edge.
   * @param {ShakaPlayer} player
   * @param {string} url
   */
  async #join(player, url) {
    await player.load(url);
    this.#tracks?.apply();
  }

  /**
   * The video plays without these, so their failure is no failure of its own. The chapters' menu takes its pictures from the first.
   * @param {ShakaPlayer} player
   */
  async #addExtras(player) {
    const { hasThumbnails, hasChapters } = this.#info;
    if (hasThumbnails) await player.addThumbnailsTrack(server.fileUrl('thumbnails.vtt'), 'text/vtt').catch(() => undefined);
    if (hasChapters) await player.addChaptersTrack(server.fileUrl('chapters.vtt'), 'und', 'text/vtt').catch(() => undefined);
  }

  /**
   * A stream's address outlives a restart of the cluster, so the same request is made until it is answered.
   * @param {ShakaError} error
   */
  #recover(error) {
    const player = this.#player;
    if (!this.#stream || !player) return;
    if (this.isOpen && [403, 404].includes(statusOf(error) ?? 0)) {
      // The stream has expired, or the title has been replaced.
      if (this.paused) return this.stop();
      this.#leave();
      this.play().catch(() => undefined);
      return;
    }

    if (player.isBuffering()) {
      clearTimeout(this.#stallTimer);
      cover.say('Reconnecting…', 'The video will go on by itself.');
    }

    player.retryStreaming(retrySeconds);
  }

  #end() {
    if (!this.isOpen) return;
    this.stop();
    this.#time = 0;
    if (this.#info.isLive) Object.assign(this.#info, { isLive: false, durationSeconds: this.#video.duration });
    this.#hasEnded = true;
    this.dispatchEvent(new Event('ended'));
  }

  /** @param {Error} error */
  #fail(error) {
    this.stop();
    cover.offerPlay(...cover.wordsFor(error));
    this.dispatchEvent(new ErrorEvent('error', { error }));
  }
}
