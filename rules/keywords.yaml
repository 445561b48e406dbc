# yaml-language-server: $schema=../config/intray.schema.json
#
# Sorts by a word in the name, and then by kind: "LINQ intro.mp4" goes to "LINQ Videos".
# Keywords are whole words, so Rx is found in "Rx_basics" and "IntroToRx", but not in "Marx".

- name: talks
  when:
    keyword: [Roslyn, Rx, LINQ, 'F#']
    category: [Videos, Slides]
  then:
    - move: '{{ keyword }} {{ category }}'

# With labels, several words lead to one folder. A * extends a word.
- name: money
  when:
    keyword:
      Invoices: [invoice*, '*rechnung', facture*, factura*]
      Taxes: [tax, taxes, steuer*]
      Bank: [statement, kontoauszug]
    category: [Documents, Spreadsheets]
  then:
    - move: "{{ keyword }}/{{ modified | date: '%Y' }}"
