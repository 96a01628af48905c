# A tag such as v0.2.0 publishes the package, the executables and the images. It needs the secret NPM_TOKEN.
name: Release
on:
  push:
    tags: ['v*']

permissions:
  contents: read

jobs:
  ci:
    uses: ./.github/workflows/ci.yml

  executable:
    needs: ci
    strategy:
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - run: test "v$(node -p "require('./package.json').version")" = "$GITHUB_REF_NAME"
      - run: npm ci && npm run build:binary
      - name: Pack it with the licences of what is inside
        run: |
          cp LICENSE build/
          curl --fail --output build/NODE-LICENSE "https://raw.githubusercontent.com/nodejs/node/$(node --version)/LICENSE"
          tar -czf "bidi-mapper-$(node -p 'process.platform + "-" + process.arch').tar.gz" -C build .
      - uses: actions/upload-artifact@v4
        with:
          name: executable-${{ matrix.os }}
          path: bidi-mapper-*.tar.gz

  image:
    needs: executable
    runs-on: ubuntu-latest
    permissions:
      contents: read
      packages: write
    steps:
      - uses: actions/checkout@v4
      - run: bash scripts/test-image.sh
      - env:
          TOKEN: ${{ github.token }}
        run: |
          docker login ghcr.io --username "$GITHUB_ACTOR" --password-stdin <<<"$TOKEN"
          for target in standalone sidecar; do
            image=ghcr.io/${GITHUB_REPOSITORY,,}:${GITHUB_REF_NAME#v}-$target
            docker tag "bidi-mapper:$target" "$image"
            docker push "$image"
          done

  package:
    needs: [executable, image]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - run: npm ci
      - env:
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
        run: |
          npm config set "$(npm config get registry | sed 's/^https://'):_authToken" "$NPM_TOKEN"
          npm publish
      - uses: actions/download-artifact@v4
        with:
          pattern: executable-*
          merge-multiple: true
          path: release
      - env:
          GH_TOKEN: ${{ github.token }}
        run: |
          cd release
          sha256sum -- *.tar.gz >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --generate-notes -- *
