import { addHtml } from '../html.ts';
import type { OpenFile } from '../../file/open-file.ts';
import { damaged, Locked } from '../problems.ts';
import type { TextBuffer } from '../text-buffer.ts';
import { addWorkbook } from './workbook.ts';
import { visitXml } from '../xml.ts';
import { ZipPackage } from './zip-package.ts';

const WORD_BODY = /^word\/document\d*\.xml$/;
const WORD_EXTRAS = /^word\/(header|footer|footnotes|endnotes|comments)\d*\.xml$/;

/** The text of a Word, Excel, PowerPoint, OpenDocument or EPUB file, told apart by the parts that it has. */
export async function addOffice(file: OpenFile, text: TextBuffer): Promise<void> {
  const zip = await ZipPackage.open(file);
  const has = (pattern: RegExp): boolean => zip.parts(pattern).length > 0;
  if (has(WORD_BODY)) await addRuns(zip, [WORD_BODY, WORD_EXTRAS], text);
  else if (has(/^ppt\//))
    await addRuns(
      zip,
      [/^ppt\/slides\/[^/]+\.xml$/, /^ppt\/(notesSlides\/|diagrams\/data)[^/]+\.xml$/],
      text,
    );
  else if (has(/^xl\/workbook\.xml$/)) await addWorkbook(zip, text);
  else if (has(/^META-INF\/manifest\.xml$|^content\.xml$/)) await addOpenDocument(zip, text);
  else if (has(/^META-INF\/container\.xml$/)) await addBook(zip, text);
  else throw damaged('document', 'it lacks its main part');
}

/** Word and PowerPoint cut a paragraph into runs wherever the style changes, even within a word. */
async function addRuns(zip: ZipPackage, patterns: RegExp[], text: TextBuffer): Promise<void> {
  for (const part of patterns.flatMap((pattern) => zip.parts(pattern))) {
    await visitXml(zip.read(part), text, {
      // A fallback repeats its text box for old readers, and moved text stands again at its new place.
      skip: ['Fallback', 'moveFrom', 'pPr', 'rt'],
      open: (name) => {
        if (name === 'tab') text.separate('\t');
        else if (name === 'noBreakHyphen') text.add('-');
        else if (name === 'br' || name === 'cr' || name === 'p') text.separate('\n');
      },
      close: (name) => {
        if (name === 'p') text.separate('\n');
      },
      text: (piece, parent) => {
        if (parent === 't') text.add(piece);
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
    const boundary = (name: string, step: number): void => {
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
      text: (piece) => {
        if (paragraphs > 0) text.add(piece);
      },
    });
  }
}

async function addBook(zip: ZipPackage, text: TextBuffer): Promise<void> {
  if (zip.parts(/^META-INF\/(rights|sinf)\.xml$|^META-INF\/license\.lcpl$/).length > 0) {
    throw new Error('the book is locked by its seller');
  }
  for (const chapter of zip.parts(/\.x?html?$/i)) {
    if (text.isFull) return;
    let html = '';
    for await (const piece of zip.read(chapter)) html += piece;
    addHtml(html, text, true);
  }
}
