// What browsers, sync tools and torrent clients add to a name until the file is whole.
const PARTIAL =
  /\.(part|partial|crdownload|download|opdownload|fdmdownload|filepart|aria2|ytdl|incomplete|uploading|crswap|dctmp|!qb|!ut|bc!|part-frag\d+)$/i;
const TEMPORARY = /^~\$|~$|^#.*#$|\.(tmp|temp|swp)$/is;
// Of the hidden names: those of rsync, file servers, sync tools, editors, desktops and intray itself.
const OF_TOOLS =
  /^\.(.+\.[A-Za-z0-9]{6}$|_|#|~|intray-|nfs|smbdelete|fuse_hidden|in\.|pureftpd|goutputstream|com\.google\.|org\.chromium\.|sync|dropbox|trash|pending-|st(folder|versions|ignore)$|(ds_store|localized|directory|nomedia|git|hg|svn|zfs|snapshots?|recycle|fseventsd|temporaryitems)$|apple|spotlight-|documentrevisions-)/is;
const SYSTEM =
  /^(thumbs\.db|ehthumbs\.db|desktop\.ini|icon\r|@eadir|@recycle|#recycle|#snapshot|\$recycle\.bin|system volume information|lost\+found)$/i;
const IN_TRANSIT = /\.(tmp|temp)$|^\..+\.[A-Za-z0-9]{6}$/is;

/** Whether a name is a temporary or a system one, which is never filed. */
export function isPassedOver(name: string, takesHidden = false): boolean {
  if (name.startsWith('.') && (!takesHidden || OF_TOOLS.test(name))) return true;
  return TEMPORARY.test(name) || PARTIAL.test(name) || SYSTEM.test(name);
}

export function isPartial(name: string): boolean {
  return PARTIAL.test(name);
}

/** Whether the unfinished bytes are in the file that this one claims, and nothing else tells. */
export function isControlFile(name: string): boolean {
  return /\.aria2$/i.test(name);
}

/** Whether a name inside a folder may be a transfer under way, but could also be there to stay. */
export function mayBeInTransit(name: string): boolean {
  return IN_TRANSIT.test(name);
}

/** The paths that a partial file may be about to become. */
export function claimedBy(partial: string): string[] {
  const whole = partial.replace(PARTIAL, '');
  // Firefox writes a.zip as a.Xy12AbCd.zip.part, with the random part before the name's first dot.
  const unsalted = whole.replace(/(?<=\/[^/.]+)\.[\w-]{8}(?=(\.[^/]*)?$)/, '');
  const lastDot = whole.replace(/\.[\w-]{8}(?=\.[^/.]*$)/, '');
  return [...new Set([whole, unsalted, lastDot])];
}

/** yt-dlp fetches clip.f137.mp4 and clip.f140.m4a, and joins them into clip.temp.mp4. Gives what they share. */
export function downloadOf(path: string): string | undefined {
  const piece = /\.(?:f(?:\d|hls|dash|http)[\w=-]*|temp)\.\w{2,4}$/.exec(path);
  return piece ? path.slice(0, piece.index) : undefined;
}

/** If this names the folder of a saved page: the page's path, without its extension. */
export function pageOf(path: string): string | undefined {
  return /^(.*[^/])(?:_files|-Dateien|_fichiers|_archivos|_bestanden|-filer|_pliki)$/s.exec(path)?.[1];
}
