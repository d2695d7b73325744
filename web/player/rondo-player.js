// <rondo-player object="NAME">: the page at /embed/NAME as an element. A frame keeps its style and the site's apart.
(() => {
  const base = /** @type {HTMLScriptElement} */ (document.currentScript).src;
  const passed = ['sig', 'autoplay', 'muted', 't', 'start', 'end', 'speed'];

  const style = new CSSStyleSheet();
  style.replaceSync(`
    :host { display: block; width: 100%; max-height: 100vh; aspect-ratio: 16 / 9; background: #000; position: relative }
    :host([hidden]) { display: none }
    iframe { position: absolute; width: 100%; height: 100%; border: 0 }`);

  /** @type {PlayerState} */
  const unloaded = {
    currentTime: 0,
    duration: NaN,
    paused: true,
    ended: false,
    muted: false,
    playbackRate: 1,
    position: 0,
    videoWidth: 0,
    videoHeight: 0,
  };

  class RondoPlayer extends HTMLElement {
    static observedAttributes = ['object', ...passed];

    #frame = Object.assign(document.createElement('iframe'), { allow: 'autoplay; fullscreen; picture-in-picture' });
    #shape = new CSSStyleSheet();
    #state = unloaded;
    /** @type {PlayerOrder[] | undefined} Orders that wait for the frame to be ready. */
    #waiting = [];
    #lastOrder = 0;
    /** @type {Map<number, {resolve: (value: void) => void, reject: (error: Error) => void}>} By the number of their order. */
    #plays = new Map();
    /** @type {DOMException | null} */
    #error = null;

    constructor() {
      super();
      const root = this.attachShadow({ mode: 'open' });
      root.adoptedStyleSheets = [style, this.#shape];
      root.append(this.#frame);
    }

    get currentTime() {
      return this.#state.currentTime;
    }

    set currentTime(value) {
      this.#send('currentTime', value, { currentTime: Number(value) });
    }

    get playbackRate() {
      return this.#state.playbackRate;
    }

    set playbackRate(value) {
      this.#send('playbackRate', value, { playbackRate: Number(value) });
    }

    get muted() {
      return this.#state.muted;
    }

    set muted(value) {
      this.#send('muted', value, { muted: Boolean(value) });
    }

    get duration() {
      return this.#state.duration;
    }

    get paused() {
      return this.#state.paused;
    }

    get ended() {
      return this.#state.ended;
    }

    get error() {
      return this.#error;
    }

    get videoWidth() {
      return this.#state.videoWidth;
    }

    get videoHeight() {
      return this.#state.videoHeight;
    }

    get position() {
      return this.#state.position;
    }

    /** @returns {Promise<void>} Settles as a video's does, which may be after a wait in line. */
    play() {
      this.#load();
      if (this.#waiting && this.#error) return Promise.reject(this.#error);
      this.#send('play', undefined, { paused: false });
      return new Promise((resolve, reject) => this.#plays.set(this.#lastOrder, { resolve, reject }));
    }

    pause() {
      this.#abandonPlays(new DOMException('The video was paused.', 'AbortError'));
      this.#send('pause', undefined, { paused: true });
    }

    /** Begins again, with the video as it is now. */
    load() {
      this.#frame.removeAttribute('src');
      this.#load();
    }

    /**
     * Shows the frame of a moment, and stays paused.
     * @param {number} value
     */
    show(value) {
      this.#send('show', value, { paused: true });
    }

    connectedCallback() {
      addEventListener('message', this.#hear);
      this.#load();
    }

    disconnectedCallback() {
      removeEventListener('message', this.#hear);
      this.#forgetFrame();
    }

    /** Several attributes may change at once, and the frame should load only once. */
    attributeChangedCallback() {
      queueMicrotask(() => this.#load());
    }

    #load() {
      const url = new URL(`../embed/${encodeURIComponent(this.getAttribute('object') ?? '')}`, base);
      for (const name of passed.filter(name => this.hasAttribute(name))) url.searchParams.set(name, this.getAttribute(name) ?? '');
      this.#frame.title = this.title || 'Video player';
      if (!this.isConnected || !this.hasAttribute('object') || this.#frame.src === url.href) return;
      this.#forgetFrame();
      this.#frame.src = url.href;
    }

    /** Orders that the frame has not been sent yet go to the next one. */
    #forgetFrame() {
      this.#error = null;
      if (this.#waiting) return;
      this.#abandonPlays(new DOMException('Another video is being loaded.', 'AbortError'));
      this.#waiting = [];
      this.#lastOrder = 0;
    }

    /** @param {DOMException} error */
    #abandonPlays(error) {
      this.#plays.forEach(play => play.reject(error));
      this.#plays.clear();
      this.#waiting = this.#waiting?.filter(order => order.rondo !== 'play');
    }

    /** @type {(name: string, value: unknown, effect: Partial<PlayerState>) => void} */
    #send(name, value, effect) {
      // An attribute that was set just before names the video that the order is for.
      this.#load();
      this.#state = { ...this.#state, ...effect };
      this.#post({ rondo: name, value, number: ++this.#lastOrder });
    }

    /** @param {PlayerOrder} order */
    #post(order) {
      if (this.#waiting) this.#waiting.push(order);
      else this.#frame.contentWindow?.postMessage(order, new URL(base).origin);
    }

    /** @param {MessageEvent<PlayerMessage>} message */
    #hear = ({ source, data }) => {
      if (source !== this.#frame.contentWindow || typeof data?.rondo !== 'string') return;
      const { rondo: event, state, lastOrder = 0, answers } = data;
      const failure = data.failure && new DOMException(data.failure.message, data.failure.name);
      if (event === 'ready' && state) this.#begin(state);

      // A state from before the last order would undo what that has set.
      if (state && !this.#waiting && lastOrder >= this.#lastOrder) this.#state = state;
      if (answers) this.#settle(answers, failure);
      if (event === 'error' && failure) this.#fail(failure);
      if (event === 'playing') this.#error = null;
      if (event !== 'answer') this.dispatchEvent(new Event(event));
    };

    /** @param {PlayerState} state */
    #begin({ duration, videoWidth, videoHeight }) {
      const waiting = this.#waiting ?? [];
      this.#waiting = undefined;
      this.#error = null;
      this.#lastOrder = waiting.at(-1)?.number ?? 0;
      this.#state = { ...this.#state, duration, videoWidth, videoHeight };
      this.#shape.replaceSync(videoHeight > 0 ? `:host { aspect-ratio: ${Number(videoWidth)} / ${Number(videoHeight)} }` : '');
      waiting.forEach(order => this.#post(order));
    }

    /** @type {(order: number, failure?: DOMException) => void} */
    #settle(order, failure) {
      const play = this.#plays.get(order);
      this.#plays.delete(order);
      if (failure) play?.reject(failure);
      else play?.resolve();
    }

    /** @param {DOMException} error */
    #fail(error) {
      this.#error = error;
      this.#state = { ...this.#state, paused: true };
      this.#abandonPlays(error);
    }
  }

  if (!customElements.get('rondo-player')) customElements.define('rondo-player', RondoPlayer);
})();
