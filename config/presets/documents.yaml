# yaml-language-server: $schema=intray.schema.json
#
# After an edit, "intray check" finds mistakes, and "intray run --dry-run" shows what would happen.
# A running daemon takes up the change by itself.

log: text # lines for people; json is for programs

inboxes:
  - path: ~/Documents/Scans # have the scanner save its files here
    create: true # make the folder if it is missing
    into: ~/Documents/Filed # where destinations start
    settle: 10s # longer than the scanner's pause between two pages
    ocr: true # read scans, in English; or name Tesseract's languages, such as [eng, deu]
    # date_order: dmy # how to read 03/04/2025; without it, as the document or your locale has it
    rules:
      - rules/paperwork.yaml

# A page that shows what was filed, with undo. "intray ui" opens it, with or without this.
# web: { listen: 127.0.0.1:7373 }
