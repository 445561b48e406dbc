import {
  CouldNotDetermineFileTypeError,
  parseBuffer,
  parseFile,
  UnsupportedFileTypeError,
  type IAudioMetadata,
} from 'music-metadata';
import type { ContentFacts, Reading } from '../content.ts';
import { field } from '../formats/field.ts';
import { kindOf } from '../formats/kind.ts';
import type { OpenFile } from '../formats/open-file.ts';
import { damaged } from '../formats/problems.ts';

// Audiobooks and music often come in containers that are labelled as video.
const MAY_HAVE_TAGS = /^audio\/|^video\/(mp4|webm|matroska)$|^application\/(ogg|vnd\.ms-asf)$/;
const OPTIONS = { skipCovers: true, duration: false };

export async function readAudio(file: OpenFile): Promise<Reading<ContentFacts['audio']>> {
  const { mime } = await kindOf(file);
  if (!MAY_HAVE_TAGS.test(mime)) return {};
  try {
    const { common, format } = await parse(file, mime);
    if (format.hasVideo && !mime.startsWith('audio/')) return {};
    if (!format.container && !format.tagTypes.length) throw new Error('it holds neither sound nor tags');
    return {
      value: {
        title: field(common.title),
        artist: field(common.artist) ?? field(common.albumartist),
        album: field(common.album),
        year: counted(common.year),
        track: counted(common.track.no),
        genre: field(common.genre?.[0]),
      },
    };
  } catch (error) {
    if (error instanceof UnsupportedFileTypeError) return { value: {} };
    throw damaged('audio file', error);
  }
}

async function parse(file: OpenFile, mime: string): Promise<IAudioMetadata> {
  try {
    return await parseFile(file.alias, OPTIONS);
  } catch (error) {
    // A recorded stream starts in the middle of a frame, and only its name says what it is.
    if (error instanceof CouldNotDetermineFileTypeError) return parseBuffer(file.whole(), mime, OPTIONS);
    throw error;
  }
}

/** Taggers write 0 for a year or a track that they do not know. */
function counted(number: number | null | undefined): number | undefined {
  return number && number > 0 ? number : undefined;
}
