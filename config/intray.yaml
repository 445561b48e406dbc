# yaml-language-server: $schema=intray.schema.json
#
# What "npm start" runs. Everything stays in playground/, which git ignores.
# "intray init" writes a configuration for your own folders.

state: ../playground/state

inboxes:
  - path: ../playground/inbox
    create: true
    into: ../playground/sorted
    rules:
      - ../rules/keywords.yaml
      - ../rules/downloads.yaml
