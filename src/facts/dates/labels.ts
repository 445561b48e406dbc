/** What the words before a date make of it. The higher, the more surely it is the document's own. */
export const RANK = { other: 0, unlabelled: 1, date: 2, document: 3 } as const;

const DOCUMENT = [
  '(?:invoice|issue|statement|document|receipt|bill|billing|letter|report) date',
  'date (?:of (?:issue|invoice|statement)|issued)|issued(?: on)?',
  '(?:rechnungs|beleg|ausstellungs|auszugs|brief|abrechnungs)-?datum|ausgestellt am|rechnung vom',
  'date (?:de (?:la )?factur(?:e|ation)|d.[ée]mission)|facture du|[ée]mise? le',
  'fecha (?:de (?:la )?)?(?:factura|emisi[óo]n|expedici[óo]n)',
  'data (?:fattura|de emiss[ãa]o)|factuurdatum',
];
const OTHER = [
  '(?:due|birth|delivery|ship|shipping|order|start|end|expiry|expiration|payment|service) date',
  'date (?:due|of (?:birth|expiry|delivery))|due(?: on| by)?|born(?: on)?|d\\.?o\\.?b|birthday',
  'expires(?: on)?|until|since|(?:pay|payable) (?:by|before)|period',
  '(?:geburts|f[äa]lligkeits|liefer|leistungs|bestell|ablauf)-?datum|f[äa]llig(?:keit| am)?',
  'geb(?:oren)?\\.?(?: am)?|bis(?: zum)?|seit|zahlungsziel|\\p{L}{0,12}zeitraum',
  'date (?:de (?:naissance|livraison|commande)|d.expiration|limite(?: de paiement)?)',
  '(?:date d.)?[ée]ch[ée]ance|n[ée]e? le|n[ée]\\(e\\) le|avant le|jusqu.au|depuis le|p[ée]riode',
  'fecha (?:de )?(?:nacimiento|entrega|pedido|caducidad|l[íi]mite(?: de pago)?)',
  '(?:fecha (?:de )?)?vencimiento|vence(?: el)?|nacid[oa] el|hasta(?: el)?|per[íi]odo',
  'scadenza|vencimento|data di nascita|vervaldatum|geboortedatum',
];
const PLAIN = ['dated?|datum|fecha|data(?=:)|fait le|(?<=, )(?:den|le)'];

const anyOf = (phrases: string[]): string => phrases.join('|').replaceAll(' ', '[\\s_-]{1,2}');
const LABEL = new RegExp(
  `(?<!\\p{L})(?:(${anyOf(DOCUMENT)})|(${anyOf(OTHER)})|${anyOf(PLAIN)})(?!\\p{L})`,
  'giu',
);
// Between a label and its date there may be a weekday or the other headings of a table, but no sentence.
const MAX_DISTANCE = 40;
const WEEKDAY_DISTANCE = 16;

/**
 * The ranks of `count` dates that stand side by side after `before`. In a table the headings all come
 * first, so the last labels are dealt out to the dates in order.
 */
export function ranksAfter(before: string, count: number): number[] {
  const text = before.replace(/\s+/g, ' ');
  const labels = [...text.matchAll(LABEL)].slice(-count);
  const last = labels.at(-1);
  const between = last ? text.slice(last.index + last[0].length) : '';
  const isAttached = between.length <= MAX_DISTANCE && !/\d|\p{L}{4}\. /u.test(between);
  return Array.from({ length: count }, (_, index) => {
    const label = isAttached ? labels[index] : undefined;
    if (!label) return RANK.unlabelled;
    if (label[1]) return RANK.document;
    if (label[2]) return RANK.other;
    // A bare "Date" before other headings tops a list of transactions.
    return count > 1 || between.length <= WEEKDAY_DISTANCE ? RANK.date : RANK.unlabelled;
  });
}
