/**
 * The words that stand by a date, a row for each language. Case, accents, spaces and hyphens do not count.
 * All but `date` and `forms` are topics: they count alone, as in "Invoice 7 of …", and in each of the forms.
 */
export interface Labels {
  /** The plain word for a date. */
  date: string;
  /** How a topic, `_`, is joined to that word. */
  forms: string;
  /** The making of the document. */
  issue: string;
  /** Kinds of document. */
  title: string;
  /** What led to it or came of it: an order, a delivery, a payment, a period. */
  related: string;
  /** A deadline, or another bound. It dates a document only where nothing else does. */
  due: string;
  /** What says nothing of the document's age: a birth, a hiring, an expiry. */
  never: string;
}

export const LABEL_TABLE: Record<string, Labels> = {
  en: {
    date: 'date, dated, as of, as at',
    forms: '_ date, date of _, date of the _',
    issue: 'issue, issued, date issued, invoiced, billing, tax point, issuance',
    title:
      'invoice, inv, bill, receipt, statement, document, letter, report, notice, credit note, payslip, pay slip, quote, quotation, estimate, certificate, reminder, minutes',
    related:
      'order, ordered, po, purchase, delivery, delivered, ship, shipped, shipping, dispatch, supply, service, payment, pay, paid, period, month, print, printed, received, booking, arrival, departure, check in, check out, travel, visit, appointment, admission, discharge, effective, value, posting, reading, contract, your letter, previous statement, previous invoice, previous bill, last statement, last invoice, last bill, original invoice, amount due, total due, balance due',
    due: 'due, pay by, payable, pay before, deadline, until, till, no later than, start, starting, end, ends, valid, version, revision',
    never:
      'birth, born, dob, d o b, birthday, hire, hired, hiring, joining, joined, employment, commencement, termination, since, expiry, expiration, expires, expire, exp, validity, valid until, valid till, best before, use by, renewal, renews, maturity, next bill, next billing, next invoice, next statement, next payment, sort code',
  },
  de: {
    date: 'datum',
    forms: '_datum, _sdatum, _stag, datum der _, datum des _s',
    issue:
      'ausstellung, ausgestellt, erstellt, erstellung, rechnungs lieferdatum, rechnungs und lieferdatum, rechnungs und leistungsdatum',
    title: 'rechnung, beleg, auszug, brief, bescheid, gutschrift, quittung, angebot, mahnung, dokument',
    related:
      'bestell, bestellung, bestellt, auftrag, liefer, lieferung, lieferschein, geliefert, leistung, versand, zahlung, bezahlt, buchung, zeitraum, monat, druck, gedruckt, eingang, anreise, abreise, vertrag, termin, schreiben, ihre nachricht, antrag, stand',
    due: 'fällig, faellig, fälligkeit, faelligkeit, zahlbar, zahlungsziel, zahlungstermin, bis, spätestens, frist, beginn, ende',
    never:
      'geburt, geboren, geb, eintritt, austritt, einstellung, seit, ablauf, gültig, gültig bis, verlängerung',
  },
  nl: {
    date: 'datum',
    forms: '_datum, _sdatum, datum van _',
    issue: 'uitgifte, afgifte, dagtekening, opgemaakt',
    title: 'factuur, nota, afschrift, offerte, loonstrook',
    related: 'order, bestel, bestelling, lever, aflever, levering, verzend, betaal, betaald, periode',
    due: 'verval, vervaldag, betalen voor, uiterlijk, uiterste betaaldatum, betaaltermijn',
    never: 'geboorte, geboren, in dienst, datum in dienst, ingang, eind, geldig, verloop, sinds',
  },
  fr: {
    date: 'date, fait le',
    forms: 'date _, date de _, date d _, date du _, date de la _',
    issue: 'émission, émis, émise, facturation, établi, établie, établissement, délivré, délivrance',
    title: 'facture, avoir, reçu, relevé, devis, quittance, bulletin de paie, bulletin de salaire',
    related:
      'commande, livraison, livré, expédition, prestation, paiement, règlement, période, votre courrier',
    due: 'échéance, date limite, date limite de paiement, avant le, jusqu au, à payer, au plus tard',
    never:
      'naissance, né le, née le, né e le, embauche, entrée, ancienneté, depuis, expiration, expire, validité, valable, renouvellement',
  },
  es: {
    date: 'fecha',
    forms: 'fecha _, fecha de _, fecha del _, fecha de la _',
    issue: 'emisión, expedición, emitido, emitida, facturación',
    title: 'factura, recibo, extracto, nómina, presupuesto',
    related: 'pedido, entrega, envío, albarán, operación, pago, cargo, periodo',
    due: 'vencimiento, vence, vto, fecha límite, fecha límite de pago, hasta, antes del',
    never: 'nacimiento, nacido, nacida, alta, ingreso, antigüedad, caducidad, caduca, válido, renovación',
  },
  it: {
    date: 'data',
    forms: 'data _, data di _, data del _, data della _, data dell _',
    issue: 'emissione, emesso, emessa, rilascio',
    title: 'fattura, ricevuta, documento, scontrino, estratto conto, busta paga',
    related: 'ordine, consegna, spedizione, ddt, pagamento',
    due: 'scadenza, entro, entro il, fino al',
    never: 'nascita, nato, nata, assunzione, rinnovo',
  },
  pt: {
    date: 'data',
    forms: 'data _, data de _, data da _, data do _',
    issue: 'emissão',
    title: 'fatura, nota fiscal, extrato',
    related: 'encomenda, saída',
    due: 'vencimento, data limite, data limite de pagamento, pagar até',
    never: 'nascimento, nascido, admissão, validade, renovação',
  },
  ro: {
    date: 'data',
    forms: 'data _',
    issue: 'emiterii, emitere, facturii',
    title: 'chitanță',
    related: 'comanda, comenzii, livrării, livrare, perioada',
    due: 'scadență, scadenței, scadent, termen de plată',
    never: 'nașterii, angajării, expirării, valabil',
  },
  sv: {
    date: 'datum',
    forms: '_datum, _sdatum, _dag',
    issue: 'utfärdad, utfärdande',
    title: 'faktura, kvitto, lönespecifikation',
    related: 'order, beställning, leverans, betalning, utskrift',
    due: 'förfallo, förfaller, senast, oss tillhanda, sista betalningsdag',
    never: 'födelse, född, anställning, giltig, utgång',
  },
  'da, nb': {
    date: 'dato',
    forms: '_dato, _sdato',
    issue: 'udstedt, udstedelse, utstedt, utstedelse',
    title: 'faktura, kvittering, lønseddel, lønnsslipp',
    related: 'ordre, bestilling, levering, betaling',
    due: 'forfald, forfall, betalingsfrist, senest, sidste rettidige betalingsdato',
    never: 'fødsel, født, ansættelse, ansettelse, udløb, utløp, gyldig',
  },
  fi: {
    date: 'päivämäärä, päiväys, pvm',
    forms: '_päivä, _päivämäärä, _päiväys, _pvm',
    issue: 'laskun, laskutus',
    title: 'lasku, kuitti, tiliote',
    related: 'tilaus, toimitus, maksu',
    due: 'eräpäivä, eräpvm',
    never: 'syntymä, syntymäaika, voimassa',
  },
  is: {
    date: 'dagsetning, dags',
    forms: '_dagur',
    issue: 'útgáfu',
    title: 'reikningur',
    related: 'afhendingar, pöntun',
    due: 'gjalddagi, eindagi',
    never: 'fæðingar, gildir til',
  },
  'et, lv, lt': {
    date: 'kuupäev, datums, data',
    forms: '_ kuupäev, _ datums, _ data',
    issue: 'izrakstīšanas, rēķina, išrašymo, sąskaitos',
    title: 'arve, rēķins, sąskaita',
    related: 'tellimuse, tarne, piegādes, užsakymo, pristatymo',
    due: 'maksetähtaeg, maksetähtpäev, tähtaeg, apmaksas termiņš, apmokėti iki, mokėjimo terminas',
    never: 'sünniaeg, sünni, dzimšanas, gimimo',
  },
  pl: {
    date: 'data',
    forms: 'data _',
    issue: 'wystawienia, wystawiono, wydania, faktury',
    title: 'faktura, faktura vat, rachunek, paragon, wyciąg',
    related: 'sprzedaży, dostawy, zamówienia, zamówienie, wykonania, zakończenia, zapłaty, okres',
    due: 'termin płatności, termin zapłaty, płatności, płatne do',
    never: 'urodzenia, urodzony, urodzona, zatrudnienia, ważności, ważne do',
  },
  'cs, sk': {
    date: 'datum',
    forms: 'datum _',
    issue: 'vystavení, vystaveno, vystavenia, vyhotovenia, vydání',
    title: 'faktura, doklad, účtenka, výpis',
    related:
      'objednávky, objednávka, dodání, dodania, plnění, duzp, zdanitelného plnění, uskutečnění, úhrady, období',
    due: 'splatnosti, splatnost',
    never: 'narození, narodenia, nástupu, platnost, platnosti',
  },
  'hr, sl, sr': {
    date: 'datum, датум',
    forms: 'datum _, датум _',
    issue: 'izdavanja, izdaje, računa, издавања',
    title: 'račun, рачун',
    related: 'isporuke, narudžbe, dobave, storitve, naročila, prometa, промета',
    due: 'dospijeća, dospijeće, dospeća, zapadlosti, rok plaćanja, rok plačila, valute, доспећа',
    never: 'rođenja, rojstva, рођења, vrijedi do',
  },
  'ru, uk, bg': {
    date: 'дата',
    forms: 'дата _, дата на _',
    issue:
      'выставления, выдачи, составления, счёта, документа, складання, видачі, виставлення, рахунку, издаване',
    title: 'счёт, счёт на оплату, фактура, акт, накладная, квитанция, чек, выписка, справка, рахунок',
    related:
      'заказ, заказа, поставки, доставки, отгрузки, оплаты, период, договор, договору, договора, замовлення, доставка, данъчно събитие',
    due: 'срок оплаты, оплатить до, не позднее, термін оплати, сплатити до, падеж, срок за плащане',
    never: 'рождения, приёма, действителен, срок действия, народження, дійсний, раждане',
  },
  el: {
    date: 'ημερομηνία, ημ νία',
    forms: 'ημερομηνία _, ημ νία _',
    issue: 'έκδοσης',
    title: 'τιμολόγιο, απόδειξη',
    related: 'παραγγελίας, παράδοσης, περίοδος',
    due: 'πληρωμής, προθεσμία, λήξης, λήξη',
    never: 'γέννησης, πρόσληψης',
  },
  hu: {
    date: 'dátum',
    forms: '_ dátuma, _ dátum, _ kelte, _ napja, _ ideje, _ idő, _ időpontja',
    issue: 'kiállítás, kiállítva, kelt, kelte, keltezés',
    title: 'számla, nyugta',
    related: 'teljesítés, megrendelés, rendelés, szállítás, időszak',
    due: 'fizetési határidő, határidő, esedékesség',
    never: 'születési, született, belépés, lejárat, érvényes',
  },
  tr: {
    date: 'tarih',
    forms: '_ tarihi',
    issue: 'düzenleme, düzenlenme',
    title: 'fatura, fiş, belge, makbuz, ekstre',
    related: 'sipariş, teslim, teslimat, sevk, irsaliye, ödeme, dönem',
    due: 'son ödeme, vade',
    never: 'doğum, işe giriş, geçerlilik, son kullanma, bitiş, yenileme',
  },
  ja: {
    date: '日付, 年月日, 日時',
    forms: '_日, _年月日, _日付',
    issue: '発行, 作成, 請求, 領収',
    title: '請求書, 領収書, 見積書, 明細書, 給与明細',
    related: '注文, 発注, 納品, 納期, 配送, 出荷, 取引, 利用, 支払, 期間, 締',
    due: '期限, 期日, 振替, まで',
    never: '生年月日, 入社, 有効期限, 満了, 更新',
  },
  zh: {
    date: '日期',
    forms: '_日期, _日, _时间, _時間',
    issue: '开票, 開票, 开具, 開立, 签发, 簽發, 发行, 發行, 出具',
    title: '发票, 發票, 账单, 帳單, 收据, 收據',
    related: '订单, 訂單, 下单, 交货, 交貨, 发货, 送货, 付款, 打印, 期间',
    due: '到期, 截止, 期限',
    never: '出生, 入职, 到職, 有效期, 有效期至',
  },
  ko: {
    date: '날짜, 일자, 일시',
    forms: '_일, _일자',
    issue: '발행, 발급, 작성, 청구',
    title: '청구서, 영수증, 계산서, 명세서',
    related: '주문, 배송, 납품, 결제, 기간',
    due: '기한, 납기, 마감, 까지',
    never: '생년월일, 입사, 만료, 유효기간, 갱신',
  },
};
