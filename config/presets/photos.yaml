# yaml-language-server: $schema=intray.schema.json
#
# After an edit, "intray check" finds mistakes, and "intray run --dry-run" shows what would happen.
# A running daemon takes up the change by itself.

log: text # lines for people; json is for programs

inboxes:
  - path: ~/Pictures/Inbox
    name: photos
    create: true # make the folder if it is missing
    into: ~/Pictures/Library # where destinations start
    folders: descend # a whole DCIM folder may be dropped in
    together: true # RAW and JPEG, a Live Photo's video, and sidecars stay together
    prune: true # remove the folders that filing has emptied
    rules:
      - rules/photos.yaml

# A page that shows what was filed, with undo. "intray ui" opens it, with or without this.
# web: { listen: 127.0.0.1:7373 }
