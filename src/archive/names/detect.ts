import { guessCodePage } from './code-page.ts';

const REMEDY = 'If they look wrong, undo this and give "extract" an "encoding"';

/**
 * The encoding to read these names in, which are not UTF-8. A name from Windows is text in some code page, so the
 * likeliest is taken. One from Unix may be mere bytes, which are kept unless their code page is plain to see.
 */
export function detectEncoding(
  names: Buffer[],
  system: 'dos' | 'unix',
  warn?: (doubt: string) => void,
): string | undefined {
  const { encoding, isSure } = guessCodePage(names, system);
  if (isSure) return encoding;
  const choice = system === 'dos' ? `were read as ${encoding}, which is a guess` : 'were left as bytes';
  warn?.(`the names in the archive are in an old code page, and ${choice}. ${REMEDY}`);
  return system === 'dos' ? encoding : undefined;
}
