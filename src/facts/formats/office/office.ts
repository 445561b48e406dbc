import { posix } from 'node:path';
import { addHtml } from '../html.ts';
import { damaged, Locked, unreadable } from '../problems.ts';
import type { TextBuffer } from '../text-buffer.ts';
import { addWorkbook } from './workbook.ts';
import { visitXml } from '../xml.ts';
import { type Source, ZipPackage } from './zip-package.ts';

const WORD_BODY = /^word\/document\d*\.xml$/;
const WORD_EXTRAS = /^word\/((header|footer|footnotes|endnotes|comments)|diagrams\/data)\d*\.xml$/;
const SLIDES = /^ppt\/slides\/[^/]+\.xml$/;
const SLIDE_EXTRAS = /^ppt\/(notesSlides\/|comments\/|diagrams\/data)[^/]+\.xml$/;
const SHEET_EXTRAS = /^xl\/(comments\/?|threadedComments\/|drawings\/|diagrams\/data)[^/]*\.xml$/;
const COMMENT_DATA = ['annotation', 'date', 'date-string', 'creator-initials', 'sender-initials'];
const XPS_PAGES = /\.fpage$/i;

/** The text of a document that is a zip, told apart by the parts that it has. */
export async function addOffice(file: Source, text: TextBuffer, isNested = false): Promise<void> {
  const zip = await ZipPackage.open(file);
  const has = (pattern: RegExp): boolean => zip.parts(pattern).length > 0;
  if (has(WORD_BODY)) {
    await addRuns(zip, [WORD_BODY, WORD_EXTRAS], text);
    for (const part of await importedParts(zip, text))
      await addImported(await zip.bytes(part), file, text, isNested);
  } else if (has(/^ppt\//)) await addRuns(zip, [SLIDES, SLIDE_EXTRAS], text);
  else if (has(/^xl\/workbook\.(xml|bin)$/)) {
    if (has(/^xl\/workbook\.xml$/)) await addWorkbook(zip, text);
    else {
      // The library unpacks without a limit, so the parts first pass through ours.
      for (const part of zip.parts(/./)) await zip.bytes(part);
      await (await import('./binary.ts')).addBinaryWorkbook(file.bytes(0, file.size), text);
    }
    await addRuns(zip, [SHEET_EXTRAS], text);
  } else if (has(/^META-INF\/container\.xml$/)) await addBook(zip, text);
  else if (has(/^META-INF\/manifest\.xml$|^content\.xml$/)) await addOpenDocument(zip, text);
  else if (has(XPS_PAGES)) await addXps(zip, text);
  else if (has(/^index\.(xml|apxl)$/)) await addOldIwork(zip, text);
  else if (has(/\.iwa$|(^|\/)Index\.zip$/)) throw unreadable('iWork from 2013 on');
  else if (has(/^visio\//)) throw unreadable('Visio');
  else throw damaged('document', 'it lacks its main part');
}

/** Programs that make Word files often just put a whole other file inside, as an altChunk. */
async function importedParts(zip: ZipPackage, text: TextBuffer): Promise<string[]> {
  const parts: string[] = [];
  for (const relations of zip.parts(/^word\/_rels\/.*\.rels$/)) {
    await visitXml(zip.read(relations), text, {
      open: (_, { Type: type, Target: target = '' }) => {
        if (type?.endsWith('/aFChunk')) parts.push(posix.resolve('/word', target).slice(1));
      },
    });
  }
  return parts;
}

async function addImported(
  bytes: Buffer,
  { limits }: Source,
  text: TextBuffer,
  isNested: boolean,
): Promise<void> {
  const head = bytes.toString('latin1', 0, 1024);
  text.separate('\n');
  if (head.startsWith('PK\x03\x04')) {
    const inner = {
      size: bytes.length,
      limits,
      bytes: (at: number, length: number) => bytes.subarray(at, at + length),
    };
    if (isNested) text.partial = 'documents that are nested more than one deep were not read';
    else await addOffice(inner, text, true);
  } else if (head.startsWith('{\\rtf')) (await import('./rtf.ts')).addRtf(bytes, text);
  else if (/^MIME-Version:/im.test(head)) await (await import('../mail/eml.ts')).addMail(bytes, text);
  else {
    const words = (await import('../decode.ts')).decode(bytes);
    if (words.trimStart().startsWith('<')) addHtml(words, text);
    else text.add(words);
  }
}

/** Word and PowerPoint cut a paragraph into runs wherever the style changes, even within a word. */
async function addRuns(zip: ZipPackage, patterns: RegExp[], text: TextBuffer): Promise<void> {
  for (const part of patterns.flatMap((pattern) => zip.parts(pattern))) {
    await visitXml(zip.read(part), text, {
      // A fallback repeats its text box for old readers, and moved text stands again at its new place.
      skip: ['Fallback', 'moveFrom', 'pPr', 'rt', 'rPh'],
      open: (name) => {
        if (name === 'tab') text.separate('\t');
        else if (name === 'noBreakHyphen') text.add('-');
        else if (name === 'br' || name === 'cr' || name === 'p') text.separate('\n');
      },
      close: (name) => {
        if (name === 'p' || name === 'text') text.separate('\n');
      },
      text: (piece, parent) => {
        if (parent === 't' || parent === 'text') text.add(piece);
      },
    });
  }
}

async function addOpenDocument(zip: ZipPackage, text: TextBuffer): Promise<void> {
  for (const manifest of zip.parts(/^META-INF\/manifest\.xml$/)) {
    await visitXml(zip.read(manifest), text, {
      open: (name) => {
        if (name === 'encryption-data') throw new Locked('document');
      },
    });
  }
  // Headers and footers are kept with the styles.
  for (const part of ['content.xml', ...zip.parts(/^styles\.xml$/)]) {
    let paragraphs = 0;
    let isInComment = false;
    const boundary = (name: string, step: number): void => {
      if (name === 'annotation') isInComment = step > 0;
      if (name !== 'p' && name !== 'h') return;
      paragraphs += step;
      text.separate('\n');
    };
    await visitXml(zip.read(part), text, {
      skip: ['tracked-changes', 'note-citation', 'binary-data', 'creator'],
      open: (name) => {
        if (name === 's') text.separate(' ');
        else if (name === 'tab') text.separate('\t');
        else if (name === 'line-break') text.separate('\n');
        else boundary(name, 1);
      },
      close: (name) => boundary(name, -1),
      text: (piece, parent) => {
        // A comment's own date would pass for the document's. One that is shown in the text is a field.
        if (paragraphs > 0 && !(isInComment && COMMENT_DATA.includes(parent))) text.add(piece);
      },
    });
  }
}

async function addBook(zip: ZipPackage, text: TextBuffer): Promise<void> {
  if (zip.parts(/^META-INF\/(rights|sinf)\.xml$|^META-INF\/license\.lcpl$/).length > 0) {
    throw new Error('the book is locked by its seller');
  }
  for (const chapter of zip.parts(/^(?!META-INF\/).*\.(x?html?|xml)$/i)) {
    if (text.isFull) return;
    let html = '';
    for await (const piece of zip.read(chapter)) html += piece;
    if (!/\.xml$/i.test(chapter) || /<(html|dtbook)[\s>]/i.test(html)) addHtml(html, text, true);
  }
}

/** A page is runs of glyphs, each at its own place, as in a PDF. Those that name no characters cannot be read. */
async function addXps(zip: ZipPackage, text: TextBuffer): Promise<void> {
  for (const page of zip.parts(XPS_PAGES)) {
    let line: string | undefined;
    await visitXml(zip.read(page), text, {
      open: (name, { UnicodeString: words, OriginY: y }) => {
        if (name !== 'Glyphs') return;
        if (words === undefined) text.partial = 'some of its glyphs do not say which letters they draw';
        text.separate(y === line ? ' ' : '\n');
        text.add(words?.replace(/^\{\}/, '').trim() ?? '');
        line = y;
      },
    });
  }
}

/** Pages, Numbers and Keynote until 2009. They carry the sample text of their templates along. */
async function addOldIwork(zip: ZipPackage, text: TextBuffer): Promise<void> {
  for (const part of zip.parts(/^index\.(xml|apxl)$/)) {
    await visitXml(zip.read(part), text, {
      skip: ['section-prototypes', 'ghost-text', 'theme-list', 'stylesheet'],
      open: (name, attributes) => {
        if (/^(p|br|lnbr|ct)$/.test(name)) text.separate('\n');
        else if (name === 'tab') text.separate('\t');
        if (name === 'ct') text.add(attributes['sfa:s'] ?? '');
      },
      text: (piece, parent) => {
        if (/^(p|span|link|date-time)$/.test(parent)) text.add(piece);
      },
    });
  }
}
