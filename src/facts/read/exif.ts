import { group } from '../fact.ts';
import { isPicture } from '../file/kind.ts';

export const exif = group(
  {
    date: ['date', "When a photo was taken, by the camera's clock"],
    make: ['text', 'The maker of the camera'],
    model: ['text', 'The model of the camera'],
    latitude: ['number', 'Where a photo was taken, in degrees north'],
    longitude: ['number', 'Where a photo was taken, in degrees east'],
  },
  async (file) => {
    if (!isPicture(file.kind)) return {};
    return { value: await (await import('../formats/media/photo.ts')).readPhoto(file) };
  },
);
