const timeoutMs = 20_000;

/** An answer that is not a success. Its message is the server's, and is meant for people. */
export class ApiError extends Error {
  /**
   * @param {Response} response
   * @param {{error?: string, offersSignIn?: boolean}} body
   */
  constructor(response, body) {
    super(body.error ?? `The server answered ${response.status}.`);
    this.status = response.status;
  }
}

/** A header can hold nothing else, and a browser refuses to send one that does. */
const isToken = (/** @type {string} */ text) => /^[\x20-\x7e]+$/.test(text);

/** The token lasts until the tab is closed. */
export const token = {
  /** @param {string} value */
  set(value) {
    const given = value.trim();
    token.problem = isToken(given) ? undefined : 'A token has only plain Latin letters, digits and signs. Copy it again, without quotes.';
    token.isWanted = token.problem !== undefined;
    if (token.problem) sessionStorage.removeItem('token');
    else sessionStorage.setItem('token', given);
  },

  isSet: () => isToken(sessionStorage.getItem('token') ?? ''),

  forget: () => sessionStorage.removeItem('token'),

  /** @returns {Record<string, string>} */
  headers: () => (token.isSet() ? { Authorization: `Bearer ${sessionStorage.getItem('token')}` } : {}),

  /** A link from `rondo up` or `rondo console` signs in. Its token then leaves the address, so that it is not shared by mistake. */
  takeFromAddress() {
    const given = new URLSearchParams(location.hash.slice(1));
    if (!given.has('token') && !given.has('problem')) return;
    if (given.has('token')) token.set(given.get('token') ?? '');
    else token.problem = given.get('problem') ?? undefined;
    history.replaceState(null, '', '#/');
  },

  /** Set when the server has asked for one, until one is given. */
  isWanted: false,

  /** Set when the server has said that people can get one by signing in. */
  offersSignIn: false,

  /** @type {string | undefined} Why the last one that was typed was not taken, or why signing in failed. */
  problem: undefined,
};

/**
 * @template T
 * @param {string} method
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<T>}
 */
async function call(method, path, body) {
  return (await send(path, { method, body: body && JSON.stringify(body), signal: AbortSignal.timeout(timeoutMs) })).json();
}

/** @type {(path: string, request: RequestInit) => Promise<Response>} */
async function send(path, request) {
  const response = await fetch(path, { ...request, headers: { ...token.headers(), ...request.headers } });
  if (response.ok) return response;
  token.isWanted ||= response.status === 401;
  const body = await response.json().catch(() => ({}));
  token.offersSignIn ||= body.offersSignIn === true;
  throw new ApiError(response, body);
}

/** @param {string} name */
const objectPath = name => `api/objects/${encodeURIComponent(name)}`;

/** @param {Record<string, string | number>} values */
const query = values => new URLSearchParams(Object.entries(values).map(([name, value]) => [name, String(value)]));

/** @param {unknown} error */
export const explain = error =>
  typeof error === 'string' ? error : error instanceof ApiError ? error.message : 'The admin port does not answer.';

/** @type {() => Promise<Cluster>} */
export const getCluster = () => call('GET', 'api/cluster');

/** @type {(name: string) => Promise<MediaObject>} */
export const getObject = name => call('GET', objectPath(name));

/** @type {(name: string) => Promise<LibraryItem>} */
export const getItem = name => call('GET', `api/console/objects/${encodeURIComponent(name)}`);

/** @type {(names: string[]) => Promise<[name: string, title: string][]>} */
export const getTitles = names => call('GET', `api/console/titles?${new URLSearchParams(names.map(name => ['name', name]))}`);

/** @type {() => Promise<{bytes: number, items: UnusedUpload[]}>} */
export const getUploads = () => call('GET', 'api/uploads');

/** @type {(id: string) => Promise<unknown>} */
export const deleteUpload = id => send(`api/uploads/${id}`, { method: 'DELETE', headers: { 'Tus-Resumable': '1.0.0' } });

/** @type {(id: string) => Promise<Blob>} */
export const getUploadedFile = async id => (await send(`api/uploads/${id}`, {})).blob();

/** @type {(spec: object) => Promise<MediaObject>} */
export const createObject = spec => call('POST', 'api/objects', spec);

/** @type {(name: string, change: object) => Promise<MediaObject>} */
export const changeObject = (name, change) => call('PATCH', objectPath(name), change);

/** @type {(name: string) => Promise<unknown>} */
export const retryObject = name => call('POST', `${objectPath(name)}/retry`);

/** @type {(name: string) => Promise<unknown>} */
export const endBroadcast = name => call('POST', `${objectPath(name)}/end`);

/** @type {(name: string) => Promise<unknown>} */
export const deleteObject = name => call('DELETE', objectPath(name));

/** @type {(name: string) => Promise<unknown>} */
export const undeleteObject = name => call('POST', `${objectPath(name)}/undelete`);

/** @type {(name: string) => Promise<unknown>} */
export const revertObject = name => call('POST', `${objectPath(name)}/revert`);

/** @type {(name: string, wanted: {seconds: number, viewer?: string}) => Promise<Links>} */
export const getLinks = (name, wanted) => call('POST', `${objectPath(name)}/sign?${query(wanted)}`);

/** @type {(wanted: Record<string, string | number>) => Promise<{items: ViewRecord[], continue?: string}>} */
export const getViews = wanted => call('GET', `api/views?${query(wanted)}`);

/** @type {(wanted: Record<string, string>) => Promise<Blob>} */
export const getViewsCsv = async wanted => (await send(`api/views?${query({ ...wanted, format: 'csv' })}`, {})).blob();

/** @type {(object: string) => Promise<Audience>} */
export const getAudience = object => call('GET', `api/views/audience?${query({ object })}`);

/** @type {(viewer: string) => Promise<{erased: number}>} */
export const eraseViews = viewer => call('DELETE', `api/views?${query({ viewer })}`);

/** @type {() => Promise<{items: Change[]}>} */
export const getChanges = () => call('GET', 'api/changes');

/** @type {() => Promise<Revocations>} */
export const getRevocations = () => call('GET', 'api/revocations');

/** @type {(subject: {viewer: string} | {link: string}) => Promise<unknown>} */
export const revoke = subject => call('POST', 'api/revocations', subject);

/** @type {(viewer: string) => Promise<unknown>} */
export const reinstate = viewer => call('DELETE', `api/revocations?${query({ viewer })}`);

/** @type {(wanted: Record<string, string | number>) => Promise<LibraryPage>} */
export const getLibrary = wanted => call('GET', `api/console/library?${query(wanted)}`);

/** @type {(name: string, wanted: {kind: StrandKind, from: number, count: number}) => Promise<ChunkWindow>} */
export const getChunks = (name, wanted) => call('GET', `api/console/objects/${encodeURIComponent(name)}/chunks?${query(wanted)}`);

/** @type {() => Promise<CrowdSummary>} */
export const getCrowd = () => call('GET', 'api/console/crowd');

/** @type {(viewers: number) => Promise<CrowdSummary>} */
export const addCrowd = viewers => call('POST', `api/console/crowd?${query({ viewers })}`);

/** @type {() => Promise<CrowdSummary>} */
export const stopCrowd = () => call('DELETE', 'api/console/crowd');
