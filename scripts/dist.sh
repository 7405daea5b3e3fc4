#!/usr/bin/env bash
# Builds a static archive for each platform named, or for all of them, in $DIST (default dist).
set -euo pipefail
cd "$(dirname "$0")/.."
export CGO_ENABLED=0

platforms=("$@")
(($#)) || platforms=(linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64)
release=$(sed -n 's/^const Release = "\(.*\)"$/\1/p' internal/version/version.go)
mkdir -p "${DIST:=dist}"
dist=$(cd "$DIST" && pwd)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

for platform in "${platforms[@]}"; do
	name=calibrate-$release-${platform/\//-}
	mkdir "$stage/$name"
	GOOS=${platform%/*} GOARCH=${platform#*/} go build -trimpath -ldflags='-s -w' -o "$stage/$name/" ./cmd/calibrate
	cp -R README.md docs examples "$stage/$name"
	if [[ $platform == windows/* ]]; then
		archive=$name.zip
		(cd "$stage" && zip -qr "$archive" "$name")
	else
		archive=$name.tar.gz
		tar -C "$stage" -czf "$stage/$archive" "$name"
	fi
	mv "$stage/$archive" "$dist"
	echo "$dist/$archive"
done
(cd "$dist" && shasum -a 256 calibrate-* >SHA256SUMS)
