# yaml-language-server: $schema=../config/intray.schema.json
#
# Files documents by what they say, and names them after the date that they bear.
# For scans, set "ocr: true" on the inbox. Where 03/04/2025 could be either, set "date_order".

- name: filed before
  when: { duplicate: true }
  then: trash

- name: locked
  when: { extension: pdf, pdf.encrypted: true, not: { pdf.pages: true } }
  then:
    - move: Locked

- name: by subject
  when:
    category: Documents
    not: { date_source: modified }
    # The first label with a word in the text wins.
    content: &subjects
      Taxes: [tax return, tax assessment, steuerbescheid, avis d'impôt]
      Payslips: [payslip, pay stub, gehaltsabrechnung, bulletin de paie, nómina]
      Bank: [bank statement, account statement, kontoauszug, relevé de compte]
      Invoices:
        [invoice, rechnung, rechnungsnummer, rechnungsbetrag, facture, factura, fattura, factuur, faktura]
      Receipts: [receipt, quittung, kassenbon, recibo]
      Insurance: [insurance, versicherung*, assurance, póliza]
  then:
    - move:
        to: "{{ keyword }}/{{ date | date: '%Y' }}"
        as: '{{ date }} {{ name }}'

# A document that bears no date is not filed under a guess.
- name: undated, by subject
  when: { category: Documents, content: *subjects }
  then:
    - move: 'Undated/{{ keyword }}'

- name: undated
  when: { category: Documents, date_source: modified }
  then:
    - move: Undated

- name: to read
  when: { category: Documents }
  then:
    - move: Unsorted
