import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { fromBytes, toBytes } from '../../text/bytes.ts';
import { markedEncoding } from '../../text/unicode.ts';
import { guessCodePage } from './code-page.ts';

const DECLARATION =
  /<\?xml[^>]{0,80}encoding\s*=\s*["']([\w-]+)|<meta\s[^>]{0,200}charset\s*=\s*["']?([\w-]+)/i;
const JIS_SHIFT = Buffer.from('\x1b$B');

/** Bytes as text: by their mark, else as UTF-8, else as markup declares, else in the likeliest code page. */
export function decode(bytes: Buffer): string {
  const marked = markedEncoding(bytes);
  if (marked) return iconv.decode(bytes, marked);
  if (isUtf8(bytes))
    return new TextDecoder(bytes.includes(JIS_SHIFT) ? 'iso-2022-jp' : 'utf-8').decode(bytes);
  return mostlyUtf8(bytes) ?? iconv.decode(bytes, declaredCodePage(bytes) ?? guessCodePage(bytes));
}

/** UTF-8 that was cut short, or to which an older program added lines, is still UTF-8. */
function mostlyUtf8(bytes: Buffer): string | undefined {
  const text = new TextDecoder().decode(bytes, { stream: true });
  let good = 0;
  let bad = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0xfffd) bad++;
    else if (code > 0x7f) good++;
  }
  if (good === 0 || good < 2 * bad) return undefined;
  if (bad === 0) return text;
  return bytes
    .toString('latin1')
    .replace(/[\x80-\xff]+/g, (run) =>
      fromBytes(Buffer.from(run, 'latin1')).replace(/\p{Cs}/gu, (stray) =>
        iconv.decode(toBytes(stray), 'windows-1252'),
      ),
    );
}

function declaredCodePage(bytes: Buffer): string | undefined {
  const found = DECLARATION.exec(bytes.toString('latin1', 0, 4096));
  const name = found?.[1] ?? found?.[2];
  // The bytes have already shown that they are not Unicode, whatever is claimed.
  if (!name || /^utf/i.test(name)) return undefined;
  if (/^(iso-8859-1|latin-?1|(us-)?ascii)$/i.test(name)) return 'windows-1252';
  return iconv.encodingExists(name) ? name : undefined;
}
