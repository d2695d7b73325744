// What the viewer port answers, as far as the player reads it.

/** Set by vendor/shaka.js, which a build without npm lacks. */
declare const shaka: typeof import('shaka-player/dist/shaka-player.ui').default;

type ShakaPlayer = InstanceType<typeof shaka.Player>;
type ShakaError = InstanceType<typeof shaka.util.Error>;

interface TitleInfo {
  title: string;
  durationSeconds: number;
  hasPoster: boolean;
  hasThumbnails: boolean;
  hasChapters: boolean;
}

interface PreparedStream {
  hls: string;
  dash?: string;
  pause: string;
  progress: string;
  close: string;
  startSeconds: number;
  speed: number;
}

interface Refusal {
  error?: string;
  resource?: string;
  ticket?: string;
  position?: number;
  waitSeconds?: number;
  askAgainSeconds?: number;
}

/** What the page tells the element that frames it. */
interface PlayerState {
  currentTime: number;
  duration: number;
  paused: boolean;
  muted: boolean;
  playbackRate: number;
  /** Where the picture is in the whole title. It differs from currentTime in a clip and in trick play. */
  position: number;
}

interface RondoPlayerElement extends HTMLElement, Readonly<PlayerState> {
  play(): void;
  pause(): void;
  load(): void;
  show(seconds: number): void;
}
