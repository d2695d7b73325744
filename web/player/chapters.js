// Shaka gives a chapter's row the thumbnail that covers its start. That was taken in the chapter before, so the row gets the next one.

/**
 * @param {HTMLElement} screen
 * @param {ShakaPlayer} player
 */
export function improveChapters(screen, player) {
  const menu = /** @type {HTMLElement} */ (screen.querySelector('.shaka-chapters'));

  /** @param {HTMLImageElement} image The whole sheet, which lies behind a hole of one thumbnail's size. */
  async function replace(image) {
    const index = [...menu.querySelectorAll('.shaka-chapter-item')].findIndex(row => row.contains(image));
    const chapter = (await player.getChaptersAsync('und'))[index];
    const covering = chapter && (await player.getThumbnails(null, chapter.startTime));
    if (!covering || covering.startTime >= chapter.startTime) return;

    const next = await player.getThumbnails(null, covering.startTime + 1.5 * covering.duration);
    if (!next || next.startTime >= chapter.endTime) return;

    // A copy, since Shaka puts its own back in place whenever that loads.
    const copy = /** @type {HTMLImageElement} */ (image.cloneNode());
    const scale = new DOMMatrix(image.style.transform).a;
    copy.src = next.uris[0].split('#')[0];
    copy.style.left = `${-next.positionX * scale}px`;
    copy.style.top = `${-next.positionY * scale}px`;
    image.replaceWith(copy);
  }

  new MutationObserver(changes => {
    for (const added of changes.flatMap(change => [...change.addedNodes])) {
      const image = added.firstChild;
      if (!(image instanceof HTMLImageElement)) continue;

      // The title stands beside it, and would be read out twice.
      image.alt = '';
      replace(image).catch(() => undefined);
    }
  }).observe(menu, { subtree: true, childList: true });
}
