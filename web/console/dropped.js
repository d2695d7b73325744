// Finds the files in what was dropped or chosen, and which of them go together.

const mediaExtensions = new Set(
  '3gp aac ac3 aif aiff asf avi dv eac3 flac flv m2ts m4a m4b m4v mka mkv mov mp3 mp4 mpeg mpg mts mxf oga ogg ogv opus ts vob wav webm wma wmv'.split(' '),
);

export const subtitleExtensions = ['srt', 'vtt', 'ass', 'ssa', 'ttml'];

/** @typedef {{file: File, path: string}} Found A file, with its path from the folder that was dropped. */

/** Not all that follows a dot is one: "Dr. Smith talk" has none. */
const extension = /(?<=[^/])\.([a-z0-9]{1,5})$/i;

const extensionOf = (/** @type {string} */ path) => extension.exec(path)?.[1].toLowerCase() ?? '';

export const stemOf = (/** @type {string} */ path) => path.replace(extension, '');

/** @type {(files: File[]) => Found[]} */
export const chosenFiles = files => files.map(file => ({ file, path: file.webkitRelativePath || file.name }));

/**
 * @param {DataTransfer} dropped It can be read only until the event has ended, so this must be called at once.
 * @returns {Promise<Found[]>}
 */
export async function droppedFiles(dropped) {
  const items = [...dropped.items].filter(item => item.kind === 'file');
  const found = items.map(item => {
    const entry = item.webkitGetAsEntry();
    return entry ? filesIn(entry) : chosenFiles([/** @type {File} */ (item.getAsFile())]);
  });
  return (await Promise.all(found)).flat();
}

/** @type {(entry: FileSystemEntry) => Promise<Found[]>} */
async function filesIn(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject));
    return [{ file, path: entry.fullPath.slice(1) }];
  }

  // A folder is read a hundred entries at a time.
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const found = [];
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (entries.length === 0) return found;
    found.push(...(await Promise.all(entries.map(filesIn))).flat());
  }
}

/**
 * The words between a video's name and a subtitle file's, as in talk.pt-BR.sdh.srt.
 * @param {string} between
 * @returns {Omit<Subtitle, 'source'>}
 */
export function subtitleTags(between) {
  const words = between.split('.').filter(word => word.trim());
  const role = words.findLast(word => ['forced', 'sdh', 'cc'].includes(word));
  const language = words.findLast(word => word !== role && /^[a-z]{2,3}(-[A-Za-z0-9]{2,8}){0,2}$/.test(word));
  const name = words.filter(word => word !== role && word !== language).join(' ');
  return { language, name: name.slice(0, 100) || undefined, role: role && (role === 'forced' ? 'Forced' : 'Captions') };
}

/**
 * Sorts files as `rondo up` does a folder. A file that was picked by itself is taken for a video, whatever its extension.
 * @param {Found[]} found
 */
export function sortOut(found) {
  const shown = found.filter(({ path }) => !path.split('/').some(step => step.startsWith('.')));
  const subtitles = shown.filter(({ path }) => subtitleExtensions.includes(extensionOf(path)));
  const isVideo = (/** @type {Found} */ one) =>
    mediaExtensions.has(extensionOf(one.path)) || (!one.path.includes('/') && !subtitles.includes(one));
  const stems = new Set(shown.filter(isVideo).map(({ path }) => stemOf(path)));
  const owners = Map.groupBy(subtitles, ({ path }) => ownerOf(stemOf(path), stems));
  const videos = shown.filter(isVideo).map(video => ({ ...video, subtitles: owners.get(stemOf(video.path)) ?? [] }));
  videos.sort((one, other) => one.path.localeCompare(other.path, undefined, { numeric: true }));
  return { videos, unmatched: owners.get(undefined) ?? [], others: shown.filter(one => !isVideo(one) && !subtitles.includes(one)) };
}

/** @type {(stem: string, stems: Set<string>) => string | undefined} */
function ownerOf(stem, stems) {
  const shorter = stem.replace(/\.[^./]*$/, '');
  return stems.has(stem) ? stem : shorter === stem ? undefined : ownerOf(shorter, stems);
}
