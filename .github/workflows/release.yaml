name: Release
on:
  push: {tags: ["v*"]}
permissions: {contents: read}
jobs:
  check:
    uses: ./.github/workflows/ci.yaml
  release:
    needs: check
    runs-on: ubuntu-latest
    timeout-minutes: 90
    permissions: {contents: write, packages: write}
    env:
      VERSION: ${{ github.ref_name }}
    steps:
    - uses: actions/checkout@v4
      with: {persist-credentials: false}
    - uses: actions/setup-go@v5
      with: {go-version-file: hack/tools/kubernetes/go.mod, cache: false}
    - uses: docker/setup-buildx-action@v3
    - uses: docker/login-action@v3
      with:
        registry: ghcr.io
        username: ${{ github.actor }}
        password: ${{ github.token }}
    - name: Build the archives and the chart, and push the image
      run: make release docker-buildx IMAGE="ghcr.io/${GITHUB_REPOSITORY,,}" VERSION="$VERSION"
    - name: Publish the release
      env:
        GH_TOKEN: ${{ github.token }}
      run: gh release create "$VERSION" dist/release/* --verify-tag --generate-notes
