const timeoutMs = 20_000;

/** An answer that is not a success. Its message is the server's, and is meant for people. */
export class ApiError extends Error {
  /**
   * @param {Response} response
   * @param {{error?: string}} body
   */
  constructor(response, body) {
    super(body.error ?? `The server answered ${response.status}.`);
    this.status = response.status;
  }
}

/** The token lasts until the tab is closed. */
export const token = {
  /** @param {string} value */
  set: value => sessionStorage.setItem('token', value.trim()),

  /** @returns {Record<string, string>} */
  headers: () => (sessionStorage.getItem('token') ? { Authorization: `Bearer ${sessionStorage.getItem('token')}` } : {}),

  /** A link from `rondo up` or `rondo console` signs in. Its token then leaves the address, so that it is not shared by mistake. */
  takeFromAddress() {
    const given = new URLSearchParams(location.hash.slice(1)).get('token');
    if (given === null) return;
    token.set(given);
    token.isWanted = false;
    history.replaceState(null, '', '#/');
  },

  /** Set when the server has asked for one, until one is given. */
  isWanted: false,
};

/**
 * @template T
 * @param {string} method
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<T>}
 */
async function call(method, path, body) {
  const request = { method, headers: token.headers(), body: body && JSON.stringify(body) };
  const response = await fetch(path, { ...request, signal: AbortSignal.timeout(timeoutMs) });
  if (response.ok) return response.json();
  token.isWanted ||= response.status === 401;
  throw new ApiError(response, await response.json().catch(() => ({})));
}

/** @param {string} name */
const objectPath = name => `api/objects/${encodeURIComponent(name)}`;

/** @param {Record<string, string | number>} values */
const query = values => new URLSearchParams(Object.entries(values).map(([name, value]) => [name, String(value)]));

/** @param {unknown} error */
export const explain = error => (error instanceof ApiError ? error.message : 'The admin port does not answer.');

/** @type {() => Promise<Cluster>} */
export const getCluster = () => call('GET', 'api/cluster');

/** @type {(name: string) => Promise<MediaObject>} */
export const getObject = name => call('GET', objectPath(name));

/** @type {(spec: object) => Promise<MediaObject>} */
export const createObject = spec => call('POST', 'api/objects', spec);

/** @type {(name: string, change: object) => Promise<MediaObject>} */
export const changeObject = (name, change) => call('PATCH', objectPath(name), change);

/** @type {(name: string) => Promise<unknown>} */
export const retryObject = name => call('POST', `${objectPath(name)}/retry`);

/** @type {(name: string) => Promise<unknown>} */
export const deleteObject = name => call('DELETE', objectPath(name));

/** @type {(name: string) => Promise<unknown>} */
export const undeleteObject = name => call('POST', `${objectPath(name)}/undelete`);

/** @type {(name: string) => Promise<unknown>} */
export const revertObject = name => call('POST', `${objectPath(name)}/revert`);

/** @type {(name: string, seconds: number) => Promise<Links>} */
export const getLinks = (name, seconds) => call('POST', `${objectPath(name)}/sign?${query({ seconds })}`);

/** @type {(wanted: {search?: string, phase?: string, order?: string, offset?: number, limit: number}) => Promise<LibraryPage>} */
export const getLibrary = wanted => call('GET', `api/console/library?${query(wanted)}`);

/** @type {(name: string, wanted: {kind: StrandKind, from: number, count: number}) => Promise<ChunkWindow>} */
export const getChunks = (name, wanted) => call('GET', `api/console/objects/${encodeURIComponent(name)}/chunks?${query(wanted)}`);

/** @type {() => Promise<CrowdSummary>} */
export const getCrowd = () => call('GET', 'api/console/crowd');

/** @type {(viewers: number) => Promise<CrowdSummary>} */
export const addCrowd = viewers => call('POST', `api/console/crowd?${query({ viewers })}`);

/** @type {() => Promise<CrowdSummary>} */
export const stopCrowd = () => call('DELETE', 'api/console/crowd');
