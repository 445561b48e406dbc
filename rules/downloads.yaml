# yaml-language-server: $schema=../config/intray.schema.json
#
# Keeps a Downloads folder tidy: each file goes into a folder named after its kind, such as
# Documents, Images or Installers. Rules are tried from the top, and the first that matches wins.

# Downloaded the same thing twice? Uncomment this, and the second copy goes to the trash.
# - name: downloaded again
#   when: { duplicate: true }
#   then: trash

# Some files are better left where the program that wants them will look.
# - name: torrents
#   when: { extension: torrent }
#   then: leave

- name: by category
  then:
    - move: '{{ category }}'
