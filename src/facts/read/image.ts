import { group } from '../fact.ts';
import { isPicture } from '../file/kind.ts';
import { damaged } from '../formats/problems.ts';

export const image = group(
  {
    width: ['number', 'The width of an image in pixels, as it is shown'],
    height: ['number', 'The height of an image in pixels, as it is shown'],
  },
  async (file) => {
    if (!isPicture(file.kind)) return {};
    const { readTags } = await import('../formats/media/exiftool.ts');
    const tags = await readTags(file, ['ImageSize', 'EXIF:Orientation', 'QuickTime:Rotation'], {
      composite: true,
    });
    const [width, height] = tags.text('ImageSize')?.split(' ').map(Number) ?? [];
    if (!width || !height) throw damaged('image', tags.text('Error') ?? 'it does not state its size');
    // HEIC counts quarter turns. In EXIF, 5 to 8 are the ways to lie on a side.
    const isOnItsSide = (tags.number('Rotation') ?? 0) % 2 === 1 || (tags.number('Orientation') ?? 1) >= 5;
    return { value: isOnItsSide ? { width: height, height: width } : { width, height } };
  },
);
