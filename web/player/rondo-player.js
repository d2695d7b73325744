// <rondo-player object="NAME">: the page at /embed/NAME as an element. A frame keeps its style and the site's apart.
(() => {
  const base = /** @type {HTMLScriptElement} */ (document.currentScript).src;
  const passed = ['sig', 'autoplay', 'muted', 't', 'start', 'end', 'speed'];

  const style = new CSSStyleSheet();
  style.replaceSync(`
    :host { display: block; aspect-ratio: 16 / 9; background: #000 }
    :host([hidden]) { display: none }
    iframe { display: block; width: 100%; height: 100%; border: 0 }`);

  class RondoPlayer extends HTMLElement {
    static observedAttributes = ['object', ...passed];

    #frame = Object.assign(document.createElement('iframe'), { allow: 'autoplay; fullscreen; picture-in-picture' });
    /** @type {PlayerState} */
    #state = { currentTime: 0, duration: NaN, paused: true, muted: false, playbackRate: 1, position: 0 };
    /** @type {object[] | undefined} Orders that wait for the frame to be ready. */
    #waiting = [];

    constructor() {
      super();
      const root = this.attachShadow({ mode: 'open' });
      root.adoptedStyleSheets = [style];
      root.append(this.#frame);
    }

    get currentTime() {
      return this.#state.currentTime;
    }

    set currentTime(value) {
      this.#send({ rondo: 'currentTime', value });
    }

    get playbackRate() {
      return this.#state.playbackRate;
    }

    set playbackRate(value) {
      this.#send({ rondo: 'playbackRate', value });
    }

    get muted() {
      return this.#state.muted;
    }

    set muted(value) {
      this.#send({ rondo: 'muted', value });
    }

    get duration() {
      return this.#state.duration;
    }

    get paused() {
      return this.#state.paused;
    }

    get position() {
      return this.#state.position;
    }

    play() {
      this.#send({ rondo: 'play' });
    }

    pause() {
      this.#send({ rondo: 'pause' });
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
      this.#send({ rondo: 'show', value });
    }

    connectedCallback() {
      addEventListener('message', this.#hear);
      this.#load();
    }

    disconnectedCallback() {
      removeEventListener('message', this.#hear);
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
      this.#waiting ??= [];
      this.#frame.src = url.href;
    }

    /** @param {object} order */
    #send(order) {
      if (this.#waiting) this.#waiting.push(order);
      else this.#frame.contentWindow?.postMessage(order, new URL(base).origin);
    }

    /** @param {MessageEvent} message */
    #hear = ({ source, data }) => {
      if (source !== this.#frame.contentWindow || typeof data?.rondo !== 'string') return;
      const waiting = this.#waiting ?? [];
      this.#state = data.state;
      this.#waiting = undefined;
      waiting.forEach(order => this.#send(order));
      this.dispatchEvent(new Event(data.rondo));
    };
  }

  if (!customElements.get('rondo-player')) customElements.define('rondo-player', RondoPlayer);
})();
