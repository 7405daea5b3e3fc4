export CGO_ENABLED := 0

.PHONY: build test lint fuzz test-cluster study bench dist test-dist chart

build:
	go build -trimpath -o bin/calibrate ./cmd/calibrate

test:
	go test ./...

lint:
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	go vet ./...
	go tool -modfile=tools/go.mod staticcheck ./...

# Runs every fuzz target in turn. FUZZ picks targets by a regular expression.
FUZZTIME ?= 30s
FUZZ ?= .
fuzz:
	@set -e; for package in $$(go list ./...); do \
		targets=$$(go test -list '^Fuzz' $$package) || { echo "$$targets"; exit 1; }; \
		for target in $$(echo "$$targets" | grep '^Fuzz' | grep -E '$(FUZZ)'); do \
			echo "$$package $$target"; \
			go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 10x $$package; \
		done; \
	done

test-cluster:
	scripts/test-cluster.sh

study:
	go run ./internal/dev/study

# BENCH_DIR keeps the generated data for the next run. BENCH picks the file cases by a regular expression.
bench: build
	go run ./internal/dev/bench -dir '$(BENCH_DIR)' -only '$(BENCH)'
	go test -p 1 -run '^$$' -bench 'Solve|Depth|MillionPaths|Fit|Page' -benchmem ./solver ./simulate ./estimate ./report

dist:
	scripts/dist.sh

test-dist:
	scripts/test-dist.sh

chart: build
	dir=$$(mktemp -d) && bin/calibrate demo --out $$dir >/dev/null && bin/calibrate report --out $$dir --charts svg && \
		cp $$dir/charts/SMALL-fill-decay.svg docs/img/ && rm -r $$dir
