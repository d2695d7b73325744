// Sends one file by tus.
import { token } from './api.js';

/** Small enough for the limit that most proxies put on a request. */
const requestBytes = 32 << 20;

/** Ten minutes without a connection fail nothing. */
const retryDelays = [0, 1000, 3000, ...Array(120).fill(5000)];

/** A connection may go silent without closing. After this long with no progress, another is opened. */
const silenceMs = 15_000;

/**
 * @param {File} file
 * @param {(share: number) => void} progress
 * @param {AbortSignal} cancelled
 * @param {string} [earlier] The id of an upload of this file that was begun before.
 * @returns {Promise<string>} The upload's id.
 */
export async function transfer(file, progress, cancelled, earlier) {
  if (typeof tus === 'undefined') throw 'This build of Rondo cannot upload. Build it where npm is installed.';
  await file.slice(0, 1).arrayBuffer().catch(() => Promise.reject('The file cannot be read.'));
  cancelled.throwIfAborted();
  const endpoint = new URL('api/uploads', document.baseURI).href;
  const { promise, resolve, reject } = Promise.withResolvers();
  let timer = 0;
  let patienceMs = silenceMs;
  const upload = new tus.Upload(file, {
    endpoint,
    uploadUrl: earlier && `${endpoint}/${earlier}`,
    headers: token.headers(),
    metadata: { filename: file.name, modified: String(file.lastModified) },
    chunkSize: requestBytes,
    retryDelays,
    storeFingerprintForResuming: false,
    onShouldRetry: error => isPassing(error.originalResponse?.getStatus() ?? 0, error.originalRequest?.getMethod()),
    onBeforeRequest: watch,
    onProgress(sent, all) {
      watch();
      progress(sent / all);
    },
    onChunkComplete: () => void (patienceMs = silenceMs),
    onSuccess: () => resolve(upload.url?.split('/').at(-1)),
    onError: error => reject(causeOf(error)),
  });

  /** The server may only be slow to write, so each wait in a row is longer. */
  function watch() {
    clearTimeout(timer);
    timer = setTimeout(async () => {
      patienceMs *= 2;
      await upload.abort();
      if (!cancelled.aborted) upload.start();
    }, patienceMs);
  }

  const cancel = () => {
    upload.abort(true).catch(() => undefined);
    reject(cancelled.reason);
  };
  cancelled.addEventListener('abort', cancel);
  upload.start();
  return promise.finally(() => {
    clearTimeout(timer);
    cancelled.removeEventListener('abort', cancel);
  });
}

/** @type {(status: number, method?: string) => boolean} */
const isPassing = (status, method) => [0, 502, 503, 504].includes(status) || (status === 409 && method === 'PATCH');

/** @param {Error | import('tus-js-client').DetailedError} error */
function causeOf(error) {
  const response = 'originalResponse' in error ? error.originalResponse : null;
  token.isWanted ||= response?.getStatus() === 401;
  try {
    return JSON.parse(response?.getBody() ?? '').error;
  } catch {
    return response ? `The server answered ${response.getStatus()}.` : 'The connection was lost. Add the file again to go on.';
  }
}
