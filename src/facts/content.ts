/**
 * ISO 8601 as the file's own clock shows it: `2018-09-29`, `2018-09-29T18:52:46` or
 * `2018-09-29T18:52:46+01:00`. It is never converted to another time zone.
 */
export type ClockTime = string;

/**
 * A value; or none, because the file is not of that kind; or the reason why it cannot be known.
 * `partial` says why a text is only part of the file's: a word that it lacks may yet be in the file.
 */
export type Reading<T> =
  | { value?: T; partial?: string; unknown?: undefined }
  | { value?: undefined; partial?: undefined; unknown: string };

export interface ReadOptions {
  /** Tesseract's languages. Without them there is no OCR. */
  ocr?: readonly string[];
}
