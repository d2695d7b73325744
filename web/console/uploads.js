// Sends files by tus, and makes an object of each. The uploads go on while other views are open.
import { createObject, explain, token } from './api.js';

/** Small enough for the limit that most proxies put on a request. */
const requestBytes = 32 << 20;

/** Ten minutes without a connection fail nothing. */
const retryDelays = [0, 1000, 3000, ...Array(120).fill(5000)];

/** @typedef {{name: string, share: number, problem?: string, cancel?: () => void}} Upload */

/** @type {Upload[]} Those that are waiting, under way or failed. */
export const uploads = [];

/** One at a time, so that the first is ingested while the second is sent. */
let last = Promise.resolve();

addEventListener('beforeunload', event => uploads.some(upload => !upload.problem) && event.preventDefault());

/** @param {Upload} upload */
export function dismiss(upload) {
  upload.cancel?.();
  if (uploads.includes(upload)) uploads.splice(uploads.indexOf(upload), 1);
}

/**
 * @param {Iterable<File>} files
 * @param {Page} page
 */
export function publish(files, page) {
  for (const file of files) {
    /** @type {Upload} */
    const upload = { name: file.name, share: 0 };
    uploads.push(upload);
    last = last.then(async () => {
      try {
        const id = uploads.includes(upload) && (await send(file, upload, page));
        if (id) await createObject({ title: file.name.replace(/(?<=.)\.[^.]*$/, ''), source: { upload: id } });
        dismiss(upload);
      } catch (error) {
        upload.problem = typeof error === 'string' ? error : explain(error);
      }
      page.reload();
    });
  }
  page.redraw();
}

/**
 * @param {File} file
 * @param {Upload} upload
 * @param {Page} page
 * @returns {Promise<string | undefined>} The upload's id, or nothing if it was cancelled.
 */
function send(file, upload, page) {
  if (typeof tus === 'undefined') return Promise.reject('This build of Rondo cannot upload. Build it where npm is installed.');
  return new Promise((resolve, reject) => {
    const transfer = new tus.Upload(file, {
      endpoint: new URL('api/uploads', document.baseURI).href,
      headers: token.headers(),
      chunkSize: requestBytes,
      retryDelays,
      removeFingerprintOnSuccess: true,
      onShouldRetry: error => isPassing(error.originalResponse?.getStatus() ?? 0, error.originalRequest?.getMethod()),
      onProgress(sent, all) {
        upload.share = sent / all;
        page.redraw();
      },
      onSuccess() {
        upload.cancel = undefined;
        resolve(transfer.url?.split('/').at(-1));
      },
      onError: error => reject(causeOf(error)),
    });
    upload.cancel = () => transfer.abort(true).then(() => resolve(undefined), () => resolve(undefined));

    // A file that is chosen again, after the tab was closed, goes on from where it was.
    transfer.findPreviousUploads().then(([earlier]) => {
      if (earlier) transfer.resumeFromPreviousUpload(earlier);
      transfer.start();
    });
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
