import type { ClockTime } from '../content.ts';
import type { Fact } from '../fact.ts';
import { clockTime } from '../formats/field.ts';

// The date stands near the top, though a signature may come before it.
const HEAD_BYTES = 1024 * 1024;
// CII (ZUGFeRD 1 and 2, Factur-X, XRechnung), UBL (XRechnung, Peppol) and FatturaPA.
// The path matters: an invoice also holds the dates of the orders and invoices that it refers to.
const ISSUE_DATE = new RegExp(
  [
    '^CrossIndustry(Invoice|Document)/(Header)?ExchangedDocument/IssueDateTime(/DateTimeString)?$',
    '^(StandardBusinessDocument/)?(SelfBilled)?(Invoice|CreditNote|DebitNote)/IssueDate$',
    '^FatturaElettronica/FatturaElettronicaBody/DatiGenerali/DatiGeneraliDocumento/Data$',
  ].join('|'),
);
const DEEPEST = 5;

/** The issue date of an e-invoice: an XML file, or a PDF with one attached. */
export const invoice: Fact<ClockTime> = {
  read: async (file) => {
    if (file.kind.mime === 'application/xml') return { value: await issueDate(file.bytes(0, HEAD_BYTES)) };
    if (file.kind.mime !== 'application/pdf') return {};
    const { attachments, withPdf } = await import('../formats/pdf/document.ts');
    return withPdf(file, async (pdf) => {
      for (const xml of attachments(pdf, /\.xml$/i)) {
        const value = await issueDate(xml.subarray(0, HEAD_BYTES));
        if (value) return { value };
      }
      return {};
    });
  },
};

async function issueDate(xml: Buffer): Promise<ClockTime | undefined> {
  const { visitXml } = await import('../formats/xml.ts');
  const { markedEncoding } = await import('../../text/unicode.ts');
  const path: string[] = [];
  let date: ClockTime | undefined;
  await visitXml(
    [new TextDecoder(markedEncoding(xml)).decode(xml)],
    { isFull: false },
    {
      open: (name) => path.push(name),
      close: () => path.pop(),
      text: (piece) => {
        if (path.length <= DEEPEST && ISSUE_DATE.test(path.join('/')))
          date ??= clockTime(piece.trim())?.slice(0, 10);
      },
    },
  );
  return date;
}
