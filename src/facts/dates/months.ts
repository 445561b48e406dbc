// English, German, French, Spanish, Italian, Portuguese and Dutch, with their abbreviations.
const NAMES = [
  'january jan januar jänner jän janvier janv enero ene gennaio gen janeiro januari',
  'february feb febr februar feber février févr fév febrero febbraio fevereiro februari',
  'march mar märz maerz mär mrz mars marzo março maart mrt',
  'april apr avril avr abril abr aprile',
  'may mai mayo maggio mag maio mei',
  'june jun juni juin junio giugno giu junho',
  'july jul juli juillet juil juill julio luglio lug julho',
  'august aug août agosto ago augustus',
  'september sep sept septembre septiembre setiembre settembre set setembro',
  'october oct oktober okt octobre octubre ottobre ott outubro',
  'november nov novembre noviembre novembro',
  'december dec dezember dez décembre déc diciembre dic dicembre dezembro',
];

export const MONTHS: ReadonlyMap<string, number> = new Map(
  NAMES.flatMap((names, index) =>
    `${names} ${names.normalize('NFD').replace(/\p{M}/gu, '')}`
      .split(' ')
      .map((name) => [name, index + 1] as const),
  ),
);
