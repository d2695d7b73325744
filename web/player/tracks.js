// Which sound and subtitles a stream starts with: the viewer's own from the last one, or else the title's defaults.

/** @typedef {{label: string | null, language: string}} Track */

/** @type {(one: Track, other: Track) => boolean} */
const isSame = (one, other) => one.label === other.label && one.language === other.language;

export class TrackChoice {
  /** @type {Track | undefined} */
  #sound;
  /** @type {Track | null | undefined} Null for none, and undefined until a stream has been played. */
  #subtitles;
  #player;

  /** @param {ShakaPlayer} player */
  constructor(player) {
    this.#player = player;
  }

  /**
   * Call this before a stream is loaded. With HLS, Shaka places cues by a video segment that it loads after the first subtitles were
   * chosen. Near the end there is none left to load. So some are always chosen while such a stream opens.
   * @param {TitleInfo} info
   * @param {boolean} isHls
   */
  prepare(info, isHls) {
    const texts = info.tracks.filter(track => isHls && track.kind === 'Text');
    const wishes = texts.map(({ language, role }) => ({ language: language || 'und', role: '', format: '', forced: role === 'Forced' }));
    this.#player.configure('preferredText', wishes);
  }

  /** Call this before a stream is left. */
  note() {
    this.#sound = this.#player.getAudioTracks().find(track => track.active);
    this.#subtitles = this.#player.getTextTracks().find(track => track.active) ?? null;
  }

  /** Call this once a stream is loaded. */
  apply() {
    const player = this.#player;
    const sounds = player.getAudioTracks().filter(track => (this.#sound ? isSame(track, this.#sound) : track.active));
    if (sounds.length > 0 && !sounds.some(track => track.active)) player.selectAudioTrack(sounds[0]);

    const texts = player.getTextTracks();
    const usual = texts.find(track => track.primary) ?? texts.find(track => track.forced && track.language === sounds[0]?.language);
    const chosen = this.#subtitles;
    player.selectTextTrack(chosen === undefined ? usual : chosen && texts.find(track => isSame(track, chosen)));
  }
}
