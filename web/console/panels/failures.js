// Says in a sentence why an ingest failed. The tools' own words stay behind a fold.
import { h } from '../dom.js';
import { counted } from '../format.js';

/** @type {Record<string, string>} */
const sentences = {
  NotMedia: 'This file is not a video or a sound recording that Rondo can read.',
  NoPicture: 'This file has no picture, and the settings ask for one.',
  ConversionFailed: 'This file is damaged, or in a format that could not be converted.',
  SourceCutShort: 'This file ends too early. It may not have been copied whole.',
  SourceNotFound: 'The file was not found.',
  SourceUnreadable: 'The file cannot be read.',
  SourceForbidden: 'The server that has the file refused to send it.',
  SourceUnreachable: 'The server that has the file cannot be reached.',
  SourceNotAllowed: 'Rondo may not read from that place.',
  SourceTooLarge: 'The file is larger than Rondo allows.',
  SourceTooLong: 'The recording is longer than Rondo allows.',
  TooManyTracks: 'The file has more tracks than Rondo allows.',
  SubtitlesInvalid: 'A subtitle file cannot be read.',
  TrimInvalid: 'The trim would leave nothing to play.',
  PosterInvalid: 'The poster cannot be made.',
  KeyframesDiffer: 'The renditions cannot be cut at the same moments.',
  PackageUnsupported: 'This kind of HLS or DASH package cannot be imported.',
  SecretNotFound: 'The credentials for the file are missing.',
  SecretInvalid: 'The credentials for the file are not complete.',
  NoSpace: 'There is no room for it on the storage nodes.',
  ScratchFull: 'There is no room to download the file.',
  FfmpegMissing: 'The server lacks ffmpeg.',
};

/** @type {(failure: NonNullable<MediaObject['status']['failure']>, stillPlays: boolean) => Markup} */
export const failureText = ({ reason, message, attempts, retrying }, stillPlays) =>
  h(
    'div.activity.bad',
    {},
    sentences[reason] ?? 'The file could not be prepared.',
    stillPlays && ' The video plays as it was.',
    retrying && ' It will be tried again.',
    h('details', {}, h('summary', {}, 'What went wrong'), h('p.note', {}, `${message} (${reason}, ${counted(attempts, 'attempt')})`)),
  );
