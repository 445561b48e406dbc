import { Parser } from 'htmlparser2';
import type { TextBuffer } from './text-buffer.ts';

/** Elements are named without their prefix, which is the writer's to choose. */
export interface XmlVisitor {
  /** Elements that are passed over with all that they hold. */
  skip?: readonly string[];
  open?: (name: string, attributes: Partial<Record<string, string>>) => void;
  close?: (name: string) => void;
  text?: (piece: string, parent: string) => void;
}

/** Streams XML past a visitor until it ends or `text` is full. Declared entities are never expanded. */
export async function visitXml(
  source: AsyncIterable<string> | Iterable<string>,
  text: Pick<TextBuffer, 'isFull'>,
  visitor: XmlVisitor,
): Promise<void> {
  const path: string[] = [];
  let skipped = 0;
  const parser = new Parser(
    {
      onopentag: (qualified, attributes) => {
        const name = qualified.slice(qualified.indexOf(':') + 1);
        path.push(name);
        if (skipped > 0 || visitor.skip?.includes(name)) skipped++;
        else visitor.open?.(name, attributes);
      },
      onclosetag: () => {
        const name = path.pop() ?? '';
        if (skipped > 0) skipped--;
        else visitor.close?.(name);
      },
      ontext: (piece) => {
        if (skipped === 0) visitor.text?.(piece, path.at(-1) ?? '');
      },
    },
    { xmlMode: true },
  );
  for await (const piece of source) {
    if (text.isFull) return;
    parser.write(piece);
  }
  parser.end();
}
