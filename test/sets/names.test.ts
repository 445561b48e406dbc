import { expect, test } from 'vitest';
import { endingOf, GROUPS, leaderOf } from '../../src/text/sets.ts';

function setsOf(names: string[], groups = GROUPS) {
  const paths = names.map((name) => `/in/${name}`);
  const sets = {};
  for (const path of paths) (sets[leaderOf(path, groups, () => paths).slice(4)] ??= []).push(path.slice(4));
  return sets;
}

test.for(
  [
    [
      'a.JPG',
      'a.HEIC',
      'a.NEF',
      'a.MOV',
      'a.xmp',
      'a.NEF.xmp',
      'a.AAE',
      'a.JPG.json',
      'a.JPG.supplemental-metadata.json',
    ],
    ['a.heic', 'A.dng', 'a.mov', 'a.mov.xmp'],
    ['a.cr3', 'a.cr3.xmp', 'a.cr3.sha256'],
    ['a(1).jpg', 'a.jpg(1).json'],
    ['shot.png', 'shot.png.json'],
    [
      'Film.2020.mkv',
      'Film.2020.en.srt',
      'Film.2020.pt-BR.forced.srt',
      'Film.2020.nfo',
      'Film.2020.THM',
      'Film.2020.LRV',
    ],
    ['page.html', 'page_files'],
    ['a.tar.gz', 'a.tar.gz.sha256', 'a.tar.gz.sha256.asc', 'a.tar.gz.sig', 'a.md5'],
    ['roads.shp', 'roads.shx', 'roads.dbf', 'roads.prj', 'roads.shp.xml'],
  ].map((names) => ({ names })),
)('$names is one set, led by the first', ({ names }) => {
  expect(setsOf(names)).toEqual({ [names[0]]: names });
});

test.for(
  [
    ['a.jpg', 'a.pdf', 'a.txt', 'a.mp4', 'ab.xmp'],
    ['a.mkv', 'a.mp4', 'b.srt'],
    ['a.pdf', 'a.xml', 'a.json', 'a.dbf', 'a_files'],
    ['a.iso', 'a.zip', 'a.sha256'],
  ].map((names) => ({ names })),
)('$names belong to nobody', ({ names }) => {
  expect(Object.keys(setsOf(names))).toEqual(names);
});

test('a subtitle goes to the video with the longest name that fits, and own groups add to the others', () => {
  expect(setsOf(['a.mkv', 'a.cut.mkv', 'a.cut.en.srt'])['a.cut.mkv']).toEqual(['a.cut.mkv', 'a.cut.en.srt']);
  const groups = [{ leaders: ['pdf', 'xml'], followers: [] }, ...GROUPS];
  expect(setsOf(['a.xml', 'a.pdf', 'a.xml.sig'], groups)).toEqual({
    'a.pdf': ['a.xml', 'a.pdf', 'a.xml.sig'],
  });
});

test('an ending is what follows the stem', () => {
  expect([
    endingOf('/a.tar.gz.sig', '/a.tar.gz'),
    endingOf('/a.jpg(1).json', '/a(1).jpg'),
    endingOf('/a_files', '/a.htm'),
  ]).toEqual(['.tar.gz.sig', '.jpg.json', undefined]);
});
