// Package version names this release.
package version

// Release is what --version prints and what results record.
const Release = "0.3.0"
