name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        node: [20, 22, 24]
    # .ci/run expects Debian and root, and the tests mount file systems on loop devices.
    container:
      image: node:${{ matrix.node }}-bookworm
      options: --privileged --init
      # Podman cannot keep its images on the container's own overlay.
      volumes: ['/dev:/dev', '/var/cache/intray-test']
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run
        env:
          # The sample files belong to other projects, and are not in this repository.
          INTRAY_TEST_WITHOUT: samples
