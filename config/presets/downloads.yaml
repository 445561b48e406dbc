# yaml-language-server: $schema=intray.schema.json
#
# After an edit, "intray check" finds mistakes, and "intray run --dry-run" shows what would happen.
# A running daemon takes up the change by itself.

log: text # lines for people; json is for programs

inboxes:
  - path: ~/Downloads
    create: true # make the folder if it is missing
    together: true # a saved page keeps its folder, and a film its subtitles
    # into: ~/Sorted # where destinations start; without it, in the inbox itself
    # settle: 10m # how long a download stays put after it has finished; 2s without this
    # ignore: ['*.iso']
    rules:
      - name: broken downloads
        when: { abandoned: 7d }
        then: trash
      - rules/downloads.yaml

# A page that shows what was filed, with undo. "intray ui" opens it, with or without this.
# web: { listen: 127.0.0.1:7373 }
