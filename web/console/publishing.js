// Makes objects of files and folders.
import { createObject, getUploads } from './api.js';
import { sortOut, stemOf, subtitleTags } from './dropped.js';
import { counted } from './format.js';
import { enqueue, jobs } from './uploads.js';

const namesShown = 3;

/** @type {(name: string, problem: string, page: Page) => void} */
export function refuse(name, problem, page) {
  jobs.push({ name, problem, share: 0, stop: new AbortController() });
  page.redraw();
}

/**
 * @param {import('./dropped.js').Found[]} found
 * @param {string} collection Their own folders go below it.
 * @param {Page} page
 */
export function publish(found, collection, page) {
  const { videos, unmatched, others } = sortOut(found);
  for (const { path } of unmatched) {
    refuse(path, 'These subtitles match none of the videos that came with them. Add them on the page of their video.', page);
  }

  if (others.length > 0) {
    const names = others.slice(0, namesShown).map(one => one.path);
    refuse(names.join(', '), `Left out: ${counted(others.length, 'file')} that Rondo does not take for video or subtitles.`, page);
  } else if (videos.length + unmatched.length === 0) {
    refuse('The folder', 'It holds no videos.', page);
  }

  for (const { file, path, subtitles } of videos) {
    const tags = subtitles.map(one => subtitleTags(stemOf(one.path).slice(stemOf(path).length)));
    /** @type {(ids: string[]) => object} */
    const specOf = ([video, ...texts]) => ({
      title: stemOf(file.name).trim() || undefined,
      collection: [collection, ...path.split('/').slice(0, -1)].filter(Boolean).join('/') || undefined,
      source: { upload: video },
      subtitles: texts.length > 0 ? texts.map((upload, index) => ({ ...tags[index], source: { upload } })) : undefined,
      ingestPriority: videos.length > 1 ? 'Bulk' : undefined,
    });
    enqueue(path, [file, ...subtitles.map(one => one.file)], (ids, isRepeated) => create(specOf(ids), ids[0], isRepeated), page);
  }
}

/**
 * An order whose answer was lost may have been carried out. Its upload is then in use.
 * @type {(spec: object, upload: string, isRepeated: boolean) => Promise<unknown>}
 */
const create = async (spec, upload, isRepeated) =>
  (!isRepeated || (await getUploads()).items.some(one => one.id === upload)) && createObject(spec);
