const timeoutMs = 20_000;

/** An answer that is not a success. Its message is the server's, and is meant for people. */
export class ApiError extends Error {
  /**
   * @param {Response} response
   * @param {{error?: string, ticket?: string, askAgainSeconds?: number}} body
   */
  constructor(response, body) {
    super(body.error ?? `The server answered ${response.status}.`);
    this.ticket = body.ticket;
    this.status = response.status;
    this.retryAfterSeconds = body.askAgainSeconds ?? (Number(response.headers.get('Retry-After')) || undefined);
  }
}

/**
 * @template T
 * @param {string} method
 * @param {string} path
 * @returns {Promise<T>}
 */
async function call(method, path) {
  const response = await fetch(path, { method, signal: AbortSignal.timeout(timeoutMs) });
  if (response.ok) return response.json();
  const body = await response.json().catch(() => ({}));
  throw new ApiError(response, body);
}

/** @param {Record<string, string | number>} values */
const query = values => new URLSearchParams(Object.entries(values).map(([name, value]) => [name, String(value)]));

/** @param {unknown} error */
export const explain = error => (error instanceof ApiError ? error.message : 'The admin port does not answer.');

/** @type {() => Promise<Cluster>} */
export const getCluster = () => call('GET', 'api/cluster');

/** @type {(name: string) => Promise<MediaObject>} */
export const getObject = name => call('GET', `api/objects/${encodeURIComponent(name)}`);

/** @type {(wanted: {search?: string, phase?: string, offset?: number, limit: number}) => Promise<LibraryPage>} */
export const getLibrary = wanted => call('GET', `api/console/library?${query(wanted)}`);

/** @type {(name: string, wanted: {kind: StrandKind, from: number, count: number}) => Promise<ChunkWindow>} */
export const getChunks = (name, wanted) => call('GET', `api/console/objects/${encodeURIComponent(name)}/chunks?${query(wanted)}`);

/** @type {() => Promise<CrowdSummary>} */
export const getCrowd = () => call('GET', 'api/console/crowd');

/** @type {(viewers: number) => Promise<CrowdSummary>} */
export const addCrowd = viewers => call('POST', `api/console/crowd?${query({ viewers })}`);

/** @type {() => Promise<CrowdSummary>} */
export const stopCrowd = () => call('DELETE', 'api/console/crowd');

/**
 * Asks for a stream to be admitted.
 * @param {string} name
 * @param {{speed: number, start?: number, ticket?: string}} wanted
 * @returns {Promise<PreparedStream>} With URLs relative to the page.
 */
export async function prepareStream(name, wanted) {
  const base = `play/${encodeURIComponent(name)}/`;
  /** @type {{query: string}} */
  const pass = await call('POST', `api/console/objects/${encodeURIComponent(name)}/pass`);
  /** @type {PreparedStream} */
  const stream = await call('POST', `${base}prepare?${query(wanted)}&${pass.query}`);
  return { ...stream, hls: base + stream.hls, close: base + stream.close };
}

/**
 * Frees a stream's reservation at once. If the call is lost, the lease runs out by itself.
 * @param {PreparedStream} stream
 */
export const closeStream = stream =>
  fetch(stream.close, { method: 'POST', keepalive: true, signal: AbortSignal.timeout(timeoutMs) }).catch(() => undefined);
