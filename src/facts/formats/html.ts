import { Parser } from 'htmlparser2';
import type { TextBuffer } from './text-buffer.ts';

const HIDDEN = new Set(['script', 'style', 'template']);
const CELLS = new Set(['td', 'th']);
// These may stand in the middle of a word. Any other tag ends a line.
const INLINE = new Set(
  'a abbr b bdi bdo big cite code del em font i ins kbd mark q s small span strong sub sup time tt u var wbr'.split(
    ' ',
  ),
);

/** What a reader of the page would see. */
export function addHtml(html: string, text: TextBuffer, isXhtml = false): void {
  let hidden = 0;
  const boundary = (name: string, step: number): void => {
    if (HIDDEN.has(name)) hidden += step;
    if (!INLINE.has(name)) text.separate(CELLS.has(name) ? '\t' : '\n');
  };
  const parser = new Parser(
    {
      onopentagname: (name) => boundary(name, 1),
      onclosetag: (name) => boundary(name, -1),
      ontext: (piece) => {
        if (hidden > 0) return;
        const words = piece.replace(/\s+/g, ' ');
        if (words.startsWith(' ')) text.separate(' ');
        text.add(words.trim());
        if (words.endsWith(' ')) text.separate(' ');
        if (text.isFull) parser.pause();
      },
    },
    { recognizeSelfClosing: isXhtml },
  );
  parser.end(html);
}
