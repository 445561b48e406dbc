import { group } from '../fact.ts';

export const exif = group(
  {
    date: ['date', "When a photo was taken, by the camera's clock"],
    make: ['text', 'The maker of the camera'],
    model: ['text', 'The model of the camera'],
    latitude: ['number', 'Where a photo was taken, in degrees north'],
    longitude: ['number', 'Where a photo was taken, in degrees east'],
  },
  async (file) => (await import('../formats/media/photo.ts')).readExif(file),
);
