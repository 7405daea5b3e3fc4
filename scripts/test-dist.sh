#!/usr/bin/env bash
# Tries the three ways in, each outside the checkout: this platform's archive, go install from a clone of the last
# commit, and the packages from another module.
set -euo pipefail
cd "$(dirname "$0")/.."
GOFLAGS="$(go env GOFLAGS) -trimpath"
export CGO_ENABLED=0 GOFLAGS

checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

try_demo() (
	cd "$(mktemp -d "$work/run.XXXX")"
	"$1" demo >demo.txt 2>&1 || { cat demo.txt && exit 1; }
	test -s calibration-demo/report.html
	echo "ok: $1 demo"
)

DIST=$work scripts/dist.sh "$(go env GOOS)/$(go env GOARCH)"
tar -C "$work" -xzf "$work"/calibrate-*.tar.gz
try_demo "$work"/calibrate-*/calibrate

git clone --quiet "file://$checkout" "$work/clone"
(cd "$work/clone" && GOBIN=$work/bin go install ./cmd/calibrate)
try_demo "$work/bin/calibrate"

mkdir "$work/desk"
cd "$work/desk"
cp "$checkout/examples/library/main.go" .
go mod init desk 2>/dev/null
go mod edit -require passiveimpact@v0.0.0 -replace passiveimpact=../clone
go mod tidy
"$work/bin/calibrate" synth lobster --out data --kind small --k 0.7
go run . data SMALL | tee quote.txt
grep -Eq '^k is 0\.(6[7-9]|7[0-3]) per tick; quote [0-9]' quote.txt
echo "ok: another module finds the planted k"
