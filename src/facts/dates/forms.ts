// The shapes in which dates are written. Every repetition is bounded, which keeps the search linear.

const MONTH = '(?<name>[\\p{L}\\p{M}]{3,14}|[IVX]{1,2}|\\p{Lo}{2})\\.?';
const WORD_START = '(?<![\\p{L}\\p{M}])';
const DAY = '(?<day>\\d\\d?)(?:st|nd|rd|th|er|\\.?[º°]|o|-?го|(?<dot>\\.))?';
const YEAR = '(?<year>(?:19|20)\\d\\d)';
const GAP = '[\\s_,./-]{0,4}';
const OF = "(?:(?:day of|of|de)\\s|d['’]|ב)?";
const GLUED_TIME = '(?:[01]\\d|2[0-3])[0-5]\\d(?:[0-5]\\d(?:\\d{3})?)?';
const HAN = '[〇○零一二三四五六七八九十]';

const FORMS = [
  // 2023-03-20, 20230320, 20032023
  `${YEAR}(?<mark>[-/._ ]|\\. )(?<month>\\d\\d?)\\k<mark>(?<day>\\d\\d?)(?!\\d)`,
  `(?<compact>${YEAR}(?<month>\\d\\d)(?<day>\\d\\d))(?=(?:${GLUED_TIME})?(?!\\d))`,
  '(?<compact>(?<first>[0-3]\\d)(?<second>[0-3]\\d)(?<year>20\\d\\d))(?!\\d)',
  // 20.03.2023, 3/20/23, 20 03 2023, 20.03. 2023
  '(?<first>\\d\\d?)(?<mark>[-/._]|\\. | [-/] )(?<second>\\d\\d?)\\k<mark>(?<year>(?:19|20)?\\d\\d)(?!\\d)',
  `(?<first>\\d\\d?)(?<mark> )(?<second>\\d\\d?) ${YEAR}(?!\\d)`,
  `(?<first>\\d\\d?)(?<mark>\\.)(?<second>\\d\\d?)\\. ${YEAR}(?!\\d)`,
  // 20th of March 2023 (or 2566, in Thailand), 20-Mar-23
  `${DAY}${GAP}${OF}${MONTH}${GAP}(?:del?\\s)?(?<year>(?:19|20|(?<=[ก-๙] )25)\\d\\d)(?!\\d)`,
  `${DAY}(?<mark>[-/ ]?)${MONTH}\\k<mark>['’]?(?<year>\\d\\d)(?![:.,]?\\d|,? \\d{4}(?!\\d))`,
  // March 20, 2023; Mar 20, '23
  `${WORD_START}${MONTH}${GAP}(?:the )?${DAY}[\\s_,./-]{1,4}(?:del?\\s|[\\d:]{8} )?${YEAR}(?!\\d)`,
  `${WORD_START}${MONTH} ?${DAY}(?:, ?['’]?| ?['’])(?<year>\\d\\d)(?![:.,]?\\d|,? \\d{4})`,
  // 2023-Mar-20, 2023. március 20., 2023 m. kovo 20 d., 2023. gada 20. martā
  `${YEAR}(?:[-/_ ]|\\. ?| m\\. )${MONTH}[-/_ ](?<day>\\d\\d?)(?![:,]?\\d)`,
  `${YEAR}\\. ?gada ${DAY} ?(?<name>\\p{L}{3})\\p{L}{1,8}`,
  // 2023年3月20日, 令和5年3月20日, 二〇二三年三月二十日, 2023년 3월, 20 tháng 3 năm 2023
  `(?:(?<era>令和|平成|昭和|民國|民国) ?)?(?<year>\\d{1,4}|元|${HAN}{1,4}) ?[年년] ?(?<month>\\d\\d?|${HAN}{1,2}) ?[月월](?: ?(?<day>\\d\\d?|${HAN}{1,3}) ?[日일号號])?`,
  `(?<day>\\d\\d?) tháng (?<month>\\d\\d?),? (?:năm )?${YEAR}(?!\\d)`,
  // March 2023, 2023. március, 2023-03, 03/2023
  `${WORD_START}${MONTH}(?:[ \\u00a0_/-]?|, | del? )${YEAR}(?![.,]?\\d)`,
  `${YEAR}(?:[ _-]|\\. )${MONTH}(?![\\p{L}\\p{M}])`,
  `${YEAR}(?<mark>[-/._])(?<month>\\d\\d)(?!\\d)`,
  `(?<month>\\d\\d)(?<mark>[-/._])${YEAR}(?!\\d)`,
];

let compiled: RegExp[] | undefined;

export function dateForms(): RegExp[] {
  return (compiled ??= FORMS.map(
    (form) => new RegExp(form.startsWith(WORD_START) ? form : `(?<!\\d)${form}`, 'giu'),
  ));
}

/** Full-width, Arabic and Persian digits and marks as plain ones. Every character keeps its place. */
export function plainDigits(text: string): string {
  return text.replace(/[０-９／－．：，\u3000\u2010-\u2013٠-٩۰-۹]/g, (character) => {
    if (/[٠-٩۰-۹]/.test(character)) return String(character.charCodeAt(0) % 16);
    return /[\u2010-\u2013]/.test(character) ? '-' : character.normalize('NFKC');
  });
}

/** A number in digits or in Chinese numerals. The first year of an era is 元. */
export function numberOf(written: string): number {
  if (/^\d+$/.test(written)) return Number(written);
  const digits = (part: string): number =>
    Number(Array.from(part, (digit) => Math.max(0, '〇一二三四五六七八九'.indexOf(digit))).join(''));
  const [tens = '', ones] = written.replace('元', '一').split('十');
  return ones === undefined ? digits(tens) : (digits(tens) || 1) * 10 + digits(ones);
}
