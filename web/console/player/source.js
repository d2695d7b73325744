// Feeds a video element with HLS: through hls.js where that can run, or else by the browser's own means.

const library = '../vendor/hls.js';

/** @typedef {(video: HTMLVideoElement, url: string, fail: (why: string) => void) => () => void} Attach Answers with how to detach. */

/** @returns {Promise<Attach | string>} A string says why nothing can play here. */
export async function findSource() {
  /** @type {typeof import('hls.js').default | undefined} */
  const Hls = await import(library).then(
    module => module.default,
    () => undefined,
  );
  if (Hls?.isSupported()) {
    return (video, url, fail) => {
      // Fragmented MP4 needs no remuxing, so a worker would only cost a hole in the content security policy.
      // The short buffer keeps the chunks that light up near those on the screen.
      const hls = new Hls({ enableWorker: false, maxBufferLength: 20, maxMaxBufferLength: 20, backBufferLength: 60 });
      hls.on(Hls.Events.ERROR, (_, error) => {
        if (!error.fatal) return;
        fail(/codec/i.test(error.details) ? 'This browser cannot decode this title.' : `Playback failed: ${error.error.message}`);
      });
      hls.loadSource(new URL(url, document.baseURI).href);
      hls.attachMedia(video);
      return () => hls.destroy();
    };
  }

  if (document.createElement('video').canPlayType('application/vnd.apple.mpegurl')) return attachNatively;
  return Hls
    ? 'This browser can play neither HLS nor Media Source Extensions.'
    : 'This browser needs hls.js, which this build of Rondo lacks. Build it again where npm is installed.';
}

/** @type {Attach} */
function attachNatively(video, url, fail) {
  video.onerror = () => fail(`Playback failed: ${video.error?.message || 'the browser gave no reason.'}`);
  video.src = url;
  return () => {
    video.onerror = null;
    video.removeAttribute('src');
    video.load();
  };
}
