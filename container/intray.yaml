# The paths are the container's. A running daemon takes up a change by itself.
log: text
inboxes:
  - path: /files/inbox
    create: true
    into: /files/sorted
    # ocr: eng # read the text of scans
    rules:
      - name: by kind
        then:
          - move: '{{ category }}'
