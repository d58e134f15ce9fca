# Builds mc for each platform when `mc tag-release` pushes a tag, and attaches it to the release.
name: Binaries

on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # Each builds for itself. The older Ubuntu gives a binary that needs an older glibc.
        runner: [ubuntu-22.04, ubuntu-22.04-arm, macos-latest, macos-15-intel, windows-latest]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - run: rustup toolchain install stable --profile minimal
      - run: cargo +stable build --locked --release
      - run: .ci/archive target/release/mc "$(rustc +stable --print host-tuple)" dist
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.runner }}
          path: dist/
          if-no-files-found: error

  attach:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v7
        with:
          path: dist
          merge-multiple: true
      - run: sha256sum mc-* >SHA256SUMS
        working-directory: dist
      - name: Create the release from the newest changelog entry, unless it exists
        run: |
          gh release view "$GITHUB_REF_NAME" >/dev/null && exit
          flags=(--verify-tag --notes-file -)
          if [[ $GITHUB_REF_NAME == *-* ]]; then flags+=(--prerelease); fi
          awk '/^## / { entries++; next } entries == 1' CHANGELOG.md |
            gh release create "$GITHUB_REF_NAME" "${flags[@]}"
      - run: gh release upload --clobber "$GITHUB_REF_NAME" dist/*
