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
  isLive?: boolean;
  tracks: { kind: string; language?: string; role?: string; width?: number; height?: number }[];
}

interface PreparedStream {
  hls: string;
  dash?: string;
  pause: string;
  progress: string;
  close: string;
  isLive?: boolean;
  startSeconds: number;
  speed: number;
}

interface Refusal {
  error?: string;
  reason?: 'Missing' | 'Failed' | 'NotBegun';
  /** These two are for what has not begun. */
  title?: string;
  startsAt?: string;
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
  ended: boolean;
  videoWidth: number;
  videoHeight: number;
  muted: boolean;
  playbackRate: number;
  /** Where the picture is in the whole title. It differs from currentTime in a clip and in trick play. */
  position: number;
}

interface PlayerFailure {
  name: string;
  message: string;
}

interface PlayerOrder {
  rondo: string;
  value?: unknown;
  number?: number;
}

interface PlayerMessage {
  /** The name of an event, or "answer". */
  rondo: string;
  state?: PlayerState;
  /** The number of the last order that the state follows from. */
  lastOrder?: number;
  /** The number of the order to play that has now succeeded or failed. */
  answers?: number;
  failure?: PlayerFailure;
}

interface RondoPlayerElement extends HTMLElement, Readonly<PlayerState> {
  play(): Promise<void>;
  pause(): void;
  load(): void;
  show(seconds: number): void;
}
