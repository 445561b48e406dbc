# See docs/container.md. BASE is any Debian image with Node 20.19 or later, and npm.
ARG BASE=node:22-bookworm-slim

FROM $BASE AS build
WORKDIR /opt/intray
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit
COPY . .
RUN node build.js && npm prune --omit=dev --ignore-scripts --no-audit && rm -r src && chmod -R a+rX .

FROM $BASE
# More of Debian's packages, such as tesseract-ocr-deu.
ARG PACKAGES=
RUN apt-get update && apt-get install -y --no-install-recommends \
    7zip bzip2 ca-certificates libarchive-tools perl tesseract-ocr tesseract-ocr-eng tini tzdata xz-utils $PACKAGES \
  && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/intray /opt/intray
RUN ln -s /opt/intray/container/intray /usr/local/bin/intray

ENV PUID=1000 PGID=1000 UMASK=002 LANG=C.UTF-8 INTRAY_CONFIG=/config/intray.yaml STATE_DIRECTORY=/state
VOLUME /config /state /files
HEALTHCHECK --interval=1m --timeout=30s --start-period=5m CMD ["intray", "status"]
ENTRYPOINT ["intray"]
CMD ["watch"]
