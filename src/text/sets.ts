import { fold, splitName } from './names.ts';
import { pageOf } from './temporary.ts';

/** Extensions that belong together under one stem. The first of `leaders` that is there leads all the others. */
export interface Group {
  leaders: readonly string[];
  followers: readonly string[];
}

const list = (words: string): string[] => words.split(' ');

const RAW = list('dng cr3 cr2 crw nef nrw arw srf sr2 raf rw2 orf pef srw x3f 3fr iiq rwl raw');
const VIDEOS = list('mkv mp4 m4v mov avi webm wmv mpg mpeg mts m2ts ts 3gp flv ogv');
const SUBTITLES = list('srt vtt ass ssa sub idx sup');
const PHOTOS = [...list('jpg jpeg heic heif hif'), ...RAW];
const OF_MEDIA = list('xmp aae json');
const PROOFS = list('sha256 md5 sig asc');

export const GROUPS: readonly Group[] = [
  { leaders: PHOTOS, followers: ['mov', ...OF_MEDIA] },
  { leaders: VIDEOS, followers: [...SUBTITLES, ...list('nfo thm lrv'), ...OF_MEDIA] },
  ...list('png tif tiff webp gif avif jxl').map((leader) => ({ leaders: [leader], followers: OF_MEDIA })),
  { leaders: list('html htm'), followers: ['/'] },
  {
    leaders: ['shp'],
    followers: list('shx dbf prj cpg sbn sbx qix qpj qmd fbn fbx ain aih ixs mxs atx shp.xml'),
  },
];

// Languages and the like, as in a.pt-BR.forced.srt.
const MOST_TAGS = 3;

interface Parts {
  /** Folded; `/` for the folder of a saved page. */
  ext: string;
  /** The folded paths that its stem may stand for, the longest first. A leader's is the first. */
  stems: string[];
}

export function stemsOf(path: string): string[] {
  return partsOf(path).stems;
}

/** The file that leads the set of this one, which may be itself. `near` gives the paths that may have a stem. */
export function leaderOf(
  path: string,
  groups: readonly Group[],
  near: (stem: string) => Iterable<string>,
): string {
  const visited = new Set<string>();
  for (let at = path; ;) {
    const parent = parentOf(at, groups, near);
    if (parent === undefined) return at;
    // Groups of one's own can make a ring, which then has no leader.
    if (visited.has(parent)) return path;
    visited.add((at = parent));
  }
}

/** What follows the leader's stem in a companion's name. Nothing for one that keeps its name. */
export function endingOf(path: string, leader: string): string | undefined {
  if (pageOf(path) !== undefined) return undefined;
  const [name, { stem }] = [nameOf(path), splitName(nameOf(leader))];
  return withCountInStem(name).normalize('NFC').slice(stem.normalize('NFC').length);
}

/** Whether it holds a picture or a recording of its own, rather than describing one. */
export function isMedia(path: string): boolean {
  const { ext } = partsOf(path);
  return GROUPS.some(({ leaders }) => leaders.includes(ext));
}

/** The paths at which another picture or recording would be taken for part of the same photo. */
export function samePhotoAs(path: string): string[] {
  const { ext } = splitName(nameOf(path));
  const kinds = [...PHOTOS, 'mov'];
  if (!kinds.includes(fold(ext))) return [];
  const stem = path.slice(0, -ext.length);
  return kinds.flatMap((kind) => [stem + kind, stem + kind.toUpperCase()]);
}

function parentOf(
  path: string,
  groups: readonly Group[],
  near: (stem: string) => Iterable<string>,
): string | undefined {
  const { ext, stems } = partsOf(path);
  for (const stem of stems) {
    // a.NEF.xmp and a.iso.sha256 name theirs in full.
    const named = [...near(partsOf(stem).stems[0] ?? stem)].find(
      (other) => fold(other) === stem && other !== path,
    );
    const led = groups.filter(({ followers }) => followers.includes(ext));
    if (named && (PROOFS.includes(ext) || led.some(({ leaders }) => leaders.includes(partsOf(named).ext))))
      return named;

    const others = [...near(stem)]
      .filter((other) => other !== path && partsOf(other).stems[0] === stem)
      .sort();
    for (const { leaders, followers } of groups) {
      const above = followers.includes(ext) ? leaders : leaders.slice(0, Math.max(0, leaders.indexOf(ext)));
      // Two videos of one stem are two items.
      if (leaders === VIDEOS && !followers.includes(ext)) continue;
      for (const wanted of above) {
        const found = others.find((other) => partsOf(other).ext === wanted);
        if (found) return found;
      }
    }
    const proven = PROOFS.includes(ext) ? others.filter((other) => !PROOFS.includes(partsOf(other).ext)) : [];
    if (proven.length === 1) return proven[0];
  }
  return undefined;
}

function partsOf(path: string): Parts {
  const page = pageOf(path);
  if (page !== undefined) return { ext: '/', stems: [fold(page)] };
  const folded = fold(path);
  const folder = folded.slice(0, folded.lastIndexOf('/') + 1);
  const name = withCountInStem(nameOf(folded));
  const { stem, ext } = name.endsWith('.shp.xml')
    ? { stem: name.slice(0, -8), ext: 'shp.xml' }
    : splitName(name);
  const stems = [folder + stem];
  // Google Takeout cuts ".supplemental-metadata" short to fit a length.
  const bare = ext === 'json' ? stem.replace(/\.supplemental[a-z-]*$/, '') : stem;
  if (bare !== stem) stems.push(folder + bare);
  const hasTags = [SUBTITLES, OF_MEDIA, PROOFS].some((kind) => kind.includes(ext));
  for (let rest = bare; hasTags && stems.length <= MOST_TAGS && splitName(rest).ext !== '';)
    stems.push(folder + (rest = splitName(rest).stem));
  return { ext, stems };
}

// Google Takeout describes a(1).jpg in a.jpg(1).json.
function withCountInStem(name: string): string {
  return name.replace(/^([^.]+)(\..+)(\(\d+\))(\.json)$/is, '$1$3$2$4');
}

function nameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}
