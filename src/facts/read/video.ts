import { group } from '../fact.ts';
import { isVideo } from '../file/kind.ts';
import { damaged } from '../formats/problems.ts';

const TAGS = ['ImageWidth', 'ImageHeight', 'Duration', 'Rotation', 'Preroll'];

export const video = group(
  {
    width: ['number', 'The width of a video in pixels, as it is shown'],
    height: ['number', 'The height of a video in pixels, as it is shown'],
    duration: ['seconds', 'The length of a video in seconds'],
  },
  async (file) => {
    if (!isVideo(file.kind)) return {};
    const { readTags } = await import('../formats/media/exiftool.ts');
    const tags = await readTags(file, TAGS, { composite: true });
    const [width, height, seconds, degrees = 0, preroll = 0] = TAGS.map((name) => tags.number(name));
    if (!width && tags.text('Error')) throw damaged('video', tags.text('Error'));
    const size = degrees % 180 === 90 ? { width: height, height: width } : { width, height };
    // WMV counts the milliseconds that a player is to buffer as part of its length.
    return {
      value: { ...size, duration: seconds ? Math.round(seconds * 1000 - preroll) / 1000 : undefined },
    };
  },
);
