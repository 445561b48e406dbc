import { fold } from '../text/names.ts';

export const UNCATEGORISED = 'Other';

const BUILT_IN: Record<string, string> = {
  Documents: 'pdf doc docx docm dot dotx odt ott rtf txt md markdown rst tex pages xps oxps wpd eml msg',
  Spreadsheets: 'xls xlsx xlsm xlsb xltx ods ots csv tsv numbers',
  Slides: 'ppt pptx pptm pps ppsx potx odp otp key',
  Images:
    'jpg jpeg jfif png gif webp avif heic heif hif jxl bmp tif tiff svg ico psd xcf ai eps raw dng crw cr2 cr3 nef nrw arw sr2 srf orf raf rw2 rwl pef srw x3f mrw 3fr iiq erf kdc dcr gpr',
  Videos: 'mp4 m4v mkv webm mov avi wmv flv mpg mpeg mts m2ts 3gp 3g2 ogv vob',
  Audio: 'mp3 m4a m4b aac flac wav aif aiff ogg oga opus wma alac ape mid midi amr',
  Archives: 'zip 7z rar tar gz tgz bz2 tbz2 xz txz zst lz lz4 lzma z cab',
  Installers: 'deb rpm appimage flatpak flatpakref snap apk exe msi msix dmg pkg iso img run',
  Ebooks: 'epub mobi azw azw3 fb2 djvu cbz cbr',
  Code: 'c h cc cpp hpp cs fs go rs java kt swift js mjs cjs jsx ts tsx py ipynb rb php pl lua r sh bash ps1 sql json yaml yml toml xml patch diff',
  Fonts: 'ttf otf ttc woff woff2',
  Web: 'html htm xhtml mhtml mht css url webloc',
};

/** Named groups of extensions. A user's groups add to the built-in ones, or replace them by name. */
export class Categories {
  private readonly groups = new Map<string, { name: string; extensions: Set<string> }>();
  private readonly byExtension = new Map<string, string>();

  constructor(custom: Record<string, readonly string[]> = {}) {
    const builtIn = Object.entries(BUILT_IN).map(([name, list]) => [name, list.split(' ')] as const);
    // The user's come first, so that theirs is the category of an extension that stands in two.
    for (const [name, extensions] of [...Object.entries(custom), ...builtIn]) {
      if (this.groups.has(fold(name))) continue;
      this.groups.set(fold(name), { name, extensions: new Set(extensions) });
      for (const extension of extensions)
        if (!this.byExtension.has(extension)) this.byExtension.set(extension, name);
    }
  }

  get names(): string[] {
    return [...Array.from(this.groups.values(), ({ name }) => name), UNCATEGORISED];
  }

  /** Takes a folded name. The longest ending that is in a group decides: `tar.gz` before `gz`. */
  of(name: string): string {
    for (let dot = name.indexOf('.', 1); dot !== -1; dot = name.indexOf('.', dot + 1)) {
      const category = this.byExtension.get(name.slice(dot + 1));
      if (category !== undefined) return category;
    }
    return UNCATEGORISED;
  }
}
