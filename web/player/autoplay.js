/**
 * Whether the browser would start the video now, with no click. A stream that it will not start would hold a place for nothing.
 * @param {HTMLVideoElement} video
 */
export async function mayStart(video) {
  if (video.muted) return true;

  // Only Firefox can be asked, and it does not refuse a video that has no source.
  const policy = /** @type {any} */ (navigator).getAutoplayPolicy?.(video);
  if (policy) return policy === 'allowed';

  const probe = document.createElement('video');
  const started = probe.play();
  probe.pause();
  return started.then(
    () => true,
    error => error.name !== 'NotAllowedError',
  );
}
