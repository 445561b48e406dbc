# yaml-language-server: $schema=../config/intray.schema.json
#
# Files photos and videos by the day on which they were taken, as the camera's clock had it.
# Run "intray index" on your library once, so that photos which are in it already are known.

# The other copy may be anywhere that intray has filed one, and not in this library: the log says where.
- name: imported before
  when: { duplicate: true }
  then:
    - move: Duplicates

# A file that bears no date, inside or in its name, is not filed under a guess.
- name: undated
  when:
    category: [Images, Videos]
    date_source: modified
  then:
    - move: Undated

- name: screenshots
  when:
    category: Images
    keyword: [screenshot, screen shot, bildschirmfoto, capture d'écran, captura de pantalla]
  then:
    - move: "Screenshots/{{ date | date: '%Y' }}"

- name: by date taken
  when:
    category: [Images, Videos]
  then:
    - move: "{{ date | date: '%Y/%Y-%m-%d' }}"
