import iconv from 'iconv-lite';
import { damaged } from '../problems.ts';
import type { TextBuffer } from '../text-buffer.ts';

const TOKEN = /\\([a-z]{1,32})(-?\d{1,10})? ?|\\'([\da-f]{2})|\\([^])|([{}])|[\r\n]+|([^\\{}\r\n]+)/giy;
const DEEPEST = 1000;
// Groups that hold no words for the reader. So do those marked \*, but for comments and text boxes.
const HIDDEN =
  /^(fonttbl|colortbl|stylesheet|info|pict|objdata|fldinst|listtable|revtbl|sp|shprslt|xe|tc|deleted)$/;
const SHOWN = /^(annotation|shpinst|shptxt|footnote|do|dptxbxtext|shpgrp)$/;
const SIGNS: Partial<Record<string, string>> = {
  ...{
    par: '\n',
    line: '\n',
    row: '\n',
    sect: '\n',
    page: '\n',
    '\n': '\n',
    '\r': '\n',
    cell: '\t',
    tab: '\t',
  },
  ...{ emdash: '—', endash: '–', bullet: '•', lquote: '‘', rquote: '’', ldblquote: '“', rdblquote: '”' },
  ...{ emspace: ' ', enspace: ' ', '~': ' ', _: '-', '\\': '\\', '{': '{', '}': '}' },
};
const APART = /^(header|footer|footnote|annotation|shptxt|dptxbxtext)[lrf]?$/;
// The code page that a font's \fcharset stands for.
const CHARSETS: Partial<Record<number, number>> = {
  ...{ 77: 10000, 128: 932, 129: 949, 134: 936, 136: 950, 161: 1253, 162: 1254, 163: 1258 },
  ...{ 177: 1255, 178: 1256, 186: 1257, 204: 1251, 222: 874, 238: 1250 },
};

/** The words of an RTF, which is groups in braces with control words among its text. */
export function addRtf(source: Buffer, text: TextBuffer): void {
  const rtf = source.toString('latin1');
  const codePages = new Map<number, number | undefined>();
  const outer: (typeof group)[] = [];
  let group = { isHidden: false, isApart: false, font: -1, standIns: 1 };
  let [codePage, defaultFont, bytes, toSkip, isStarred] = [1252, 0, '', 0, false];
  // A character may take two bytes, so they are decoded together.
  const add = (sign = ''): void => {
    const page = codePages.get(group.font < 0 ? defaultFont : group.font) ?? codePage;
    const name = page === 10000 ? 'macintosh' : iconv.encodingExists(`cp${page}`) ? `cp${page}` : 'cp1252';
    if (!group.isHidden) text.add((bytes && iconv.decode(Buffer.from(bytes, 'latin1'), name)) + sign);
    bytes = '';
  };
  TOKEN.lastIndex = 0;
  for (let token = TOKEN.exec(rtf); token && !text.isFull; token = TOKEN.exec(rtf)) {
    const [, word = '', digits, hex, symbol = '', brace, plain] = token;
    const literal = hex ? String.fromCharCode(parseInt(hex, 16)) : plain;
    if (literal) {
      bytes += literal.slice(toSkip);
      toSkip = Math.max(0, toSkip - literal.length);
    }
    if (!word && !symbol && !brace) continue;
    add(Object.hasOwn(SIGNS, word || symbol) ? SIGNS[word || symbol] : '');
    const number = Number(digits ?? 1);
    toSkip = 0;
    if (brace === '{') {
      if (outer.push(group) > DEEPEST) throw damaged('document', 'it is nested too deeply');
      group = { ...group, isApart: false };
    } else if (brace) {
      if (group.isApart) add('\n');
      group = outer.pop() ?? group;
      if (outer.length === 0) return;
    } else if ((isStarred && !SHOWN.test(word)) || (HIDDEN.test(word) && number !== 0)) group.isHidden = true;
    else if (APART.test(word)) {
      group.isApart = true;
      add('\n');
    } else if (word === 'u') {
      add(String.fromCharCode(number & 0xffff));
      toSkip = group.standIns;
    } else if (word === 'uc') group.standIns = Math.max(0, number);
    else if (word === 'f') group.font = number;
    else if (word === 'plain') group.font = -1;
    else if (word === 'deff') defaultFont = number;
    else if (word === 'fcharset') codePages.set(group.font, number === 0 ? 1252 : CHARSETS[number]);
    else if (word === 'ansicpg') codePage = number;
    else if (word === 'mac') codePage = 10000;
    else if (word === 'bin') TOKEN.lastIndex += Math.max(0, number);
    isStarred = symbol === '*';
  }
  add();
  if (!text.isFull) text.partial = 'the document is cut short';
}
