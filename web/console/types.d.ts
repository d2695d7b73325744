// What the admin port answers, as far as the console reads it.

type Phase = 'Pending' | 'Ingesting' | 'Ready' | 'Degraded' | 'Failed' | 'Waiting' | 'Live';
type StrandKind = 'Video' | 'Audio' | 'Text';

interface Cluster {
  name: string;
  nodes: ClusterNode[];
  spec: { network: { topology: 'Tree' | 'Mesh'; rows?: number; columns?: number }; playback: { signing?: object } };
  caller?: string;
  viewerUrl?: string;
  canPlay: boolean;
  hasCrowd: boolean;
  mayChange: boolean;
  takesUploads: boolean;
  leftOut?: string[];
  leftOutCount?: number;
  warnings?: string[];
  drainHeld?: string;
}

interface ClusterNode {
  name: string;
  role: 'Storage' | 'Interface' | 'Manager';
  ready: boolean;
  draining: boolean;
  slow: boolean;
  host?: string;
  row?: number;
  column?: number;
  report?: { storage?: StorageReport; interface?: InterfaceReport; manager?: ManagerReport };
}

interface StorageReport {
  bandwidth: number;
  reserved: number;
  used: number;
  slowdown: number;
  storedBytes: number;
  freeBytes: number;
  reservedAhead: number[];
}

interface InterfaceReport {
  streams: number;
  watching: number;
  reserved: number;
  recentReads: ChunkRead[];
}

interface ChunkRead {
  object: string;
  strand: number;
  index: number;
  node: string;
  ageMs: number;
}

interface ManagerReport {
  active: boolean;
  admitted: number;
  refusedByResource: Record<string, number>;
  waiting: number;
  links: LinkLoad[];
  viewerLinks: { name: string; rate: number; declared: boolean; booked: number; used: number }[];
  feeds: { object: string; home: string; viewers: number; positionSeconds: number; speed: number; cached: boolean }[];
  recentRefusals: { object: string; resource: string; where: string; ageMs: number }[];
}

interface LinkLoad {
  from: string;
  to: string;
  reserved: number;
}

interface Source {
  upload?: string;
  fileName?: string;
  path?: string;
}

interface Subtitle {
  source: Source;
  language?: string;
  name?: string;
  role?: string;
}

interface Track {
  match: { kind: StrandKind; name?: string; language?: string; sourceIndex?: number };
  name?: string;
}

interface Spec {
  collection?: string;
  description?: string;
  tags?: string[];
  visibility?: 'Public' | 'Signed';
  source?: Source;
  rope?: object;
  live?: { maxBitrate: string | number; keyRevision: number; take: number; pull?: string };
  premiere?: { at: string; repeat: boolean };
  subtitles?: Subtitle[];
  tracks?: Track[];
  trim?: { start?: string; end?: string };
  poster?: { at?: string; source?: Source };
}

interface MediaObject {
  metadata: { name: string; generation: number; creationTimestamp?: string; deletionTimestamp?: string };
  spec: Spec;
  status: {
    observedGeneration: number;
    fingerprint?: string;
    rope?: object;
    live?: Broadcast;
    trim?: { start: string; end: string; of: string };
    phase: Phase;
    tier?: 'Disk' | 'Archive' | 'Recalling';
    title?: string;
    version?: string;
    views?: number;
    hasPreviews?: boolean;
    message?: string;
    progress?: number;
    timeLeft?: string;
    queuePlace?: number;
    duration?: string;
    bytes?: number;
    placement?: { nodes: string[]; stripeFactor: number; stagger: number; copies: number };
    safeSpeeds?: number[];
    strands?: Strand[];
    notes?: string[];
    failure?: { reason: string; message: string; attempts: number; retrying: boolean };
    keptVersions?: { version: string; replacedAt: string }[];
    conditions: { type: string; status: string; reason: string; message: string }[];
  };
}

interface Broadcast {
  version: string;
  duration?: string;
  isSending: boolean;
  isEnding?: boolean;
  bitrate?: number;
  size?: string;
  problems?: string[];
}

interface Strand {
  kind: StrandKind;
  name?: string;
  sourceIndex?: number;
  isFile?: boolean;
  codec?: string;
  language?: string;
  width?: number;
  height?: number;
  channels?: number;
  chunks: number;
  bytes: number;
  transcodeReason?: string;
}

interface LibraryPage {
  phases: Partial<Record<Phase, number>>;
  matches: number;
  continue?: string;
  collections: { name: string; videos: number }[];
  items: LibraryItem[];
}

interface LibraryItem {
  object: MediaObject;
  /** With which its poster may be fetched. */
  query: string;
  /** Why its spec, or its files, cannot be changed here. */
  fixed: { spec?: string; files?: string };
}

interface UnusedUpload {
  id: string;
  fileName?: string;
  modified?: string;
  length: number;
  received: number;
}

interface Links {
  query: string;
  expires?: string;
  embed: string;
  hls: string;
  publish?: { rtmp?: string; srt?: string; http: string };
}

interface ViewRecord {
  object: string;
  title?: string;
  viewer?: string;
  started: string;
  estimated: boolean;
  watchedSeconds: number;
  positionSeconds: number;
  stalls?: number;
}

interface Audience {
  views: number;
  estimated: number;
  stepSeconds: number;
  watched: number[];
  stopped: number[];
}

interface Revocations {
  items: { viewer: string; at: string }[];
  links: number;
}

interface Change {
  at: string;
  who: string;
  method: string;
  path: string;
  target?: string;
  status: number;
}

/** Set by vendor/tus.js, which a build without npm lacks. */
declare const tus: typeof import('tus-js-client');

interface ChunkWindow {
  kind: StrandKind;
  chunks: number;
  from: number;
  holders: string[][];
}

interface CrowdSummary {
  running: boolean;
  viewers: number;
  admitted: number;
  refused: number;
  stalled: number;
  failed: number;
  firstFailure?: string;
}

// What views are made of.

interface Markup {
  tag: string;
  props: Props;
  children: Child[];
}

type Props = Record<string, string | number | boolean | undefined | ((event: Event) => unknown)>;
type Child = Markup | HTMLElement | string | number | false | undefined;

interface View {
  title: string;
  /** Fetches what the view shows besides the cluster. Called once a second. */
  refresh?(cluster: Cluster): Promise<unknown>;
  draw(cluster: Cluster): Child[];
}

/** How a card changes the object that it shows. */
interface Editing {
  change(change: object): void;
  /** Absent in a cluster that takes no uploads. */
  upload?: (file: File, changeOf: (source: Source, spec: Spec) => object) => void;
}

/** How a view asks for the page to change between two refreshes. */
interface Page {
  redraw(): void;
  /** Refreshes now, then redraws. */
  reload(): void;
}
