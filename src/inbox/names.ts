// What browsers, sync tools and torrent clients add to a name until the file is whole.
const PARTIAL =
  /\.(part|partial|crdownload|download|opdownload|fdmdownload|filepart|aria2|ytdl|incomplete|uploading|crswap|dctmp|!qb|!ut|bc!|part-frag\d+)$/i;
// Hidden names cover rsync, Syncthing, macOS and intray's own temporary files.
const TEMPORARY = /^\.|^~\$|~$|^#.*#$|\.(tmp|temp|swp)$/is;
const SYSTEM =
  /^(thumbs\.db|ehthumbs\.db|desktop\.ini|icon\r|@eadir|@recycle|#recycle|#snapshot|\$recycle\.bin|system volume information|lost\+found)$/i;
const IN_TRANSIT = /\.(tmp|temp)$|^\..+\.[A-Za-z0-9]{6}$/is;

/** Whether a name is a temporary or a system one, which is never filed. */
export function isPassedOver(name: string): boolean {
  return TEMPORARY.test(name) || PARTIAL.test(name) || SYSTEM.test(name);
}

export function isPartial(name: string): boolean {
  return PARTIAL.test(name);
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
