package source

import (
	"path"
	"regexp"
	"slices"
	"strings"
)

// This file holds what a file's name is trusted to say.

// isSystemLitter reports whether a file or folder of this name is the system's and not the user's.
func isSystemLitter(name string) bool {
	switch strings.ToLower(name) {
	case "__macosx", "lost+found", "$recycle.bin", "system volume information", "@eadir", "thumbs.db", "desktop.ini":
		return true
	case ".", "..":
		return false
	}
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") || strings.HasSuffix(name, ":Zone.Identifier")
}

var litterExtensions = strings.Fields(`
	.md5 .md5sum .sha .sha1 .sha224 .sha256 .sha256sum .sha384 .sha512 .b2 .crc .crc32 .cksum .sfv .sum .sig .asc .par2
	.md .markdown .rst .rtf .pdf .doc .docx .odt .ppt .pptx .tex .bib .html .htm .css .eml .msg .url .webloc .lnk .ics
	.png .jpg .jpeg .gif .svg .eps .bmp .tif .tiff .webp .ico .fig
	.py .pyc .ipynb .rmd .rproj .jl .sql .sh .bash .zsh .bat .cmd .ps1 .sbatch .slurm .awk .pl .js
	.go .mod .rs .cc .cpp .hpp .java .jar .whl .exe .dll .so
	.toml .yaml .yml .ini .cfg .conf .env .lock .pid .dvc .service .timer
	.log .out .err .done .ok .policy .fault`)

var (
	// noteName has the words of files that describe a delivery, such as LOBSTER's read-me and Databento's symbology.
	noteName = regexp.MustCompile(`(?i)(^|[^a-z])(read[ _-]?me|licen[cs]e|copying|copyright|notice|change(log|s)|todo|` +
		`notes?|(md5|sha\d*|check)sums?|manifest|metadata|symbology|holidays?|calendar|` +
		`makefile|dockerfile)([^a-z]|$)`)
	markerName = regexp.MustCompile(`(?i)^(_success|_(started|committed)_.*|done|ok|ready|complete|generated\.txt|` +
		`condition\.json|cachedir\.tag|calibrate)$`)
	// ownName has the files that calibrate writes: results, stored orders, day records and indexes.
	ownName = regexp.MustCompile(`^((params|fill_bins|impact_levels|history|probes|findings)|` +
		`(quotes|simulation|paths|plan|backtest)(-[A-Z0-9._%]+)?(-buy|-sell)?(-fills|-orders)?)` +
		`\.(json|csv|parquet)$|^\d{4}-\d\d-\d\d_[0-9a-f]{12}_[0-9a-f]+\.|^[0-9a-f]{32}\.json$|^shares-\d+\.json$`)
	// bareOwnName has those of them that a user might as well give to market data.
	bareOwnName = regexp.MustCompile(`^(quotes|history)\b`)

	// savedPageName is what a browser makes of a file's name when the server sends a page in its place.
	savedPageName = regexp.MustCompile(`(?i)\.(csv|gz|zst|zip|7z)\.html?$`)
	dateInName    = regexp.MustCompile(`(19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d|\d\d[-_.]\d\d[-_.](19|20)\d\d`)
)

// Litter reports whether the file's name alone shows that it holds no market data, as that of a read-me, a checksum,
// a script, a picture or one of calibrate's results does. A vendor need not open it, unless the user named it.
func (f File) Litter() bool {
	base := f.Base()
	switch {
	case savedPageName.MatchString(base):
		return false
	case slices.Contains(litterExtensions, extensionOf(base)), markerName.MatchString(base):
		return true
	case ownName.MatchString(base):
		return !bareOwnName.MatchString(base)
	}
	// NOTE is a ticker too, and a day can be a holiday.
	return noteName.MatchString(base) && !f.namedAsData() && !dateInName.MatchString(base)
}

func extensionOf(name string) string { return strings.ToLower(path.Ext(name)) }

var dataExtensions = []string{".csv", ".tsv", ".parquet", ".dbn"}

// namedAsData reports whether the name says that the file is a table or a feed, perhaps compressed.
func (f File) namedAsData() bool {
	base := f.Base()
	return slices.Contains(dataExtensions, extensionOf(base)) || formatOfName(base) != unknownFormat
}

var (
	lobsterName = regexp.MustCompile(`(?i)_\d{4}-\d\d-\d\d_(\d+_\d+_)?(message|orderbook)_\d+.*\.(csv|tsv|txt)$`)
	itchName    = regexp.MustCompile(`(?i)itch[_-]?5\.?0$|\.itch$|^S\d{6}-v50\.txt$`)
)

// formatOfName knows the names that the vendors give. Tick History's are whatever its user chose.
func formatOfName(base string) Format {
	switch {
	case extensionOf(base) == ".dbn":
		return Databento
	case lobsterName.MatchString(base):
		return LOBSTER
	case itchName.MatchString(base):
		return ITCH
	}
	return unknownFormat
}
