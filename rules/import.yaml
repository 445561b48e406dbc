# yaml-language-server: $schema=../config/intray.schema.json
#
# For a folder that scanners, FTP and other programs deliver to. Every delivery is kept, under
# the day on which it arrived. {{ dir }} keeps the folders that the sender made.

- name: compress data files
  when:
    extension: [csv, tsv, log, json, xml, txt]
    size: '> 100 KB'
  then:
    - compress:
        format: gzip
        to: "{{ arrived | date: '%Y/%m/%d' }}/{{ dir }}"

- name: archive by date
  then:
    - move: "{{ arrived | date: '%Y/%m/%d' }}/{{ dir }}"
    # To hand each file on once it is safe, add one of these:
    # - run: [/usr/local/bin/ingest, '{{ path }}']
    # - webhook: http://localhost:8080/imported
