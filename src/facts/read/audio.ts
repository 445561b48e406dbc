import type { IAudioMetadata } from 'music-metadata';
import { group } from '../fact.ts';
import type { OpenFile } from '../file/open-file.ts';
import { field } from '../formats/field.ts';
import { damaged } from '../formats/problems.ts';

// Audiobooks and music often come in containers that are labelled as video.
const MAY_HAVE_TAGS = /^audio\/|^video\/(mp4|webm|matroska)$|^application\/(ogg|vnd\.ms-asf)$/;
// Room for cover art among the tags.
const OGG_HEAD_BYTES = 8 * 1024 * 1024;
const OPTIONS = { skipCovers: true, duration: false };

export const audio = group(
  {
    title: ['text', 'The title of a track'],
    artist: ['text', 'The artist of a track, or else of its album'],
    album: ['text', 'The album that a track is from'],
    album_artist: ['text', 'The artist of the whole album'],
    year: ['number', 'The year of a track'],
    track: ['number', 'The number of a track'],
    disc: ['number', 'The number of the disc that a track is on'],
    genre: ['text', 'The genre of a track'],
  },
  async (file) => {
    const { mime } = file.kind;
    if (!MAY_HAVE_TAGS.test(mime)) return {};
    const tags = await parse(file);
    if (!tags) return { value: {} };
    const { common, format } = tags;
    if (format.hasVideo && !mime.startsWith('audio/')) return {};
    if (!format.container && !format.tagTypes.length)
      throw damaged('audio file', 'it holds neither sound nor tags');
    return {
      value: {
        title: field(common.title),
        artist: field(common.artist) ?? field(common.albumartist),
        album: field(common.album),
        album_artist: field(common.albumartist),
        year: counted(common.year),
        track: counted(common.track.no),
        disc: counted(common.disk.no),
        genre: field(common.genre?.[0]),
      },
    };
  },
);

/** Gives nothing for a format that has no tags. */
async function parse(file: OpenFile): Promise<IAudioMetadata | undefined> {
  const { CouldNotDetermineFileTypeError, parseBlob, parseBuffer, UnsupportedFileTypeError } =
    await import('music-metadata');
  try {
    if (file.bytes(28, 5).toString() === '\x7fFLAC')
      return await parseBuffer(flacInOgg(file), 'audio/flac', OPTIONS);
    return await parseBlob(file.blob, OPTIONS).catch((error: unknown) => {
      // A recorded stream starts in the middle of a frame, and only its name says what it is.
      if (!(error instanceof CouldNotDetermineFileTypeError)) throw error;
      return parseBuffer(file.whole(), file.kind.mime, OPTIONS);
    });
  } catch (error) {
    if (error instanceof UnsupportedFileTypeError) return undefined;
    throw damaged('audio file', error);
  }
}

/** The library reads no tags from FLAC in Ogg, but the contents of the pages, joined, are a plain FLAC. */
function flacInOgg(file: OpenFile): Buffer {
  const bytes = file.bytes(0, OGG_HEAD_BYTES);
  const contents: Buffer[] = [];
  for (let at = 0; bytes.toString('latin1', at, at + 4) === 'OggS';) {
    const start = at + 27 + (bytes[at + 26] ?? 0);
    at = bytes.subarray(at + 27, start).reduce((end, length) => end + length, start);
    contents.push(bytes.subarray(start, at));
  }
  return Buffer.concat(contents).subarray(9);
}

/** Taggers write 0 for a year or a track that they do not know. */
function counted(number: number | null | undefined): number | undefined {
  return number && number > 0 ? number : undefined;
}
