export CGO_ENABLED := 0

.PHONY: build test lint

build:
	go build -trimpath -o bin/calibrate ./cmd/calibrate

test:
	go test ./...

lint:
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	go vet ./...
	go tool -modfile=tools/go.mod staticcheck ./...
