# yaml-language-server: $schema=../config/intray.schema.json
#
# Files photos and videos by the day on which they were taken, as the camera's clock had it.
# Run "intray index" on your library once, so that photos which are in it already are known.

# The other copy may be anywhere that intray has filed one, and not in this library: the log says where.
- name: imported before
  when: { duplicate: true }
  then:
    - move: Duplicates

- name: screenshots
  when:
    category: Images
    keyword: [screenshot, screen shot, bildschirmfoto, capture d'écran, captura de pantalla]
  then:
    - move: "Screenshots/{{ date | date: '%Y' }}"

# Without EXIF, "date" is a date in the name, or else the modification time.
- name: by date taken
  when:
    category: [Images, Videos]
  then:
    - move: "{{ date | date: '%Y/%Y-%m-%d' }}"
