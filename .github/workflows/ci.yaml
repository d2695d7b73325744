name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    # Ubuntu's Chromium is a snap, which cannot run here.
    container: debian:12
    timeout-minutes: 30
    steps:
      - run: apt-get update -qq && apt-get install -y -qq --no-install-recommends ca-certificates curl git make libicu72
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          global-json-file: global.json
      - run: .ci/run

  e2e:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    env:
      RONDO_IMAGE: rondo:ci
      RONDO_RELEASED_IMAGE: rondo:released
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-dotnet@v4
        with:
          global-json-file: global.json
      - uses: helm/kind-action@v1
        with:
          cluster_name: rondo
      - run: docker build -t "$RONDO_IMAGE" .
      - run: git archive 525a3f2 | docker build -t "$RONDO_RELEASED_IMAGE" -
      - run: kind load docker-image "$RONDO_IMAGE" "$RONDO_RELEASED_IMAGE" --name rondo
      - run: scripts/need ffmpeg && make e2e
