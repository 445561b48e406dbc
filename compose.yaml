# See docs/container.md.
services:
  intray:
    build: .
    image: localhost/intray
    environment:
      # Whose files these are; "id" shows your own numbers.
      PUID: ${PUID:-1000}
      PGID: ${PGID:-1000}
      TZ: ${TZ:-UTC}
    volumes:
      - ./data/config:/config
      # On a local disk, not on a share.
      - ./data/state:/state
      # Inboxes and destinations in one volume, so that a move is a rename.
      - ./data/files:/files
    # Shows whether a program outside the container is still writing a file.
    cap_add: [LEASE]
    security_opt: [no-new-privileges]
    restart: unless-stopped
    # Time to finish the file in hand.
    stop_grace_period: 1m
