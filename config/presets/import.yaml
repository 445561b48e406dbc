# yaml-language-server: $schema=intray.schema.json
#
# After an edit, "intray check" finds mistakes, and "intray run --dry-run" shows what would happen.
# A running daemon takes up the change by itself.

log: text # lines for people; json is for programs

inboxes:
  - path: ~/Import
    create: true # make the folder if it is missing
    into: ~/Archive # where destinations start
    folders: descend # take the files in subfolders too, one by one
    settle: 10s # longer than any pause that a sender makes between connections
    failed: ~/Archive/Failed # where a file goes when its retries are spent
    # ready_file: '{{ name }}.done' # if the sender can write a marker, nothing is surer
    rules:
      - rules/import.yaml

# A page that shows what was filed, with undo. "intray ui" opens it, with or without this.
# web: { listen: 127.0.0.1:7373 }
