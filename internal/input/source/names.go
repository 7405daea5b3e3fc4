package source

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"passiveimpact/internal/input/format"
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

// isEvicted reports whether a hidden name, such as .day.csv.icloud, stands for a file that could hold market data.
func isEvicted(name string) bool {
	hidden, isPlaceholder := strings.CutSuffix(name, ".icloud")
	original, isHidden := strings.CutPrefix(hidden, ".")
	if !isPlaceholder || !isHidden || isSystemLitter(original) {
		return false
	}
	return !File{path: original}.Litter()
}

var litterExtensions = strings.Fields(`
	.md5 .md5sum .sha .sha1 .sha224 .sha256 .sha256sum .sha384 .sha512 .b2 .crc .crc32 .cksum .sfv .sum .sig .asc .par2
	.md .markdown .rst .rtf .pdf .doc .docx .odt .ppt .pptx .tex .bib .html .htm .css .eml .msg .url .webloc .lnk .ics
	.png .jpg .jpeg .gif .svg .eps .bmp .tif .tiff .webp .ico .fig .heic .mp3 .mp4 .mov .wav .ttf .otf .woff .woff2
	.odp .epub .torrent .dylib .dmg .msi .deb .rpm
	.py .pyc .ipynb .rmd .rproj .jl .sql .sh .bash .zsh .bat .cmd .ps1 .sbatch .slurm .awk .pl .js
	.go .mod .rs .cc .cpp .hpp .java .jar .whl .exe .dll .so
	.toml .yaml .yml .ini .cfg .conf .env .lock .pid .dvc .service .timer
	.log .out .err .done .ok .policy .fault`)

var (
	// noteName has the words of files that describe a delivery, such as LOBSTER's read-me and Databento's symbology.
	noteName = regexp.MustCompile(`(?i)(^|[^a-z])(read[ _-]?me|licen[cs]e|copying|copyright|notice|change(log|s)|` +
		`todo|notes?|(md5|sha\d*|check)sums?|manifest|metadata|symbology|holidays?|calendar|` +
		`makefile|dockerfile)([^a-z]|$)`)
	markerName = regexp.MustCompile(`(?i)^(_success|_(started|committed)_.*|done|ok|ready|complete|generated\.txt|` +
		`condition\.json|cachedir\.tag|calibrate)$`)
	// ownName has the files that calibrate writes: results, stored orders, day records and indexes.
	ownName = regexp.MustCompile(`^((params|fill_bins|impact_levels|history|probes|findings)|` +
		`review-(orders|fills|left-out|summary)|(quotes|simulation|paths|plan|backtest|basket|basket-horizons)(-[A-Z0-9._%]+)?(-buy|-sell)?(-fills|-orders)?)` +
		`\.(json|csv|parquet)$|^\d{4}-\d\d-\d\d_[0-9a-f]{12}_[0-9a-f]+\.|^[0-9a-f]{32}\.json$|^shares-\d+\.json$`)
	// bareOwnName has those of them that a user might as well give to market data.
	bareOwnName = regexp.MustCompile(`^(quotes|history)\b`)

	// savedPageName is what a browser makes of a file's name when the server sends a page in its place.
	savedPageName = regexp.MustCompile(`(?i)\.(csv|gz|zst|zip|7z)\.html?$`)
	pageName      = regexp.MustCompile(`(?i)\.html?$`)
	feedName      = regexp.MustCompile(`(?i)(^|[^a-z])(depth|trades?|quotes?|messages?|(order)?book|ticks|mb[op])([^a-z]|$)`)
	dateInName    = regexp.MustCompile(`(19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d|\d\d[-_.]\d\d[-_.](19|20)\d\d`)
)

// Litter reports whether the file's name alone shows that it holds no market data, as that of a read-me, a checksum,
// a script, a picture or one of calibrate's results does. A vendor need not open it, unless the user named it.
func (f File) Litter() bool {
	base := f.Base()
	switch {
	case savedPageName.MatchString(base), pageName.MatchString(base) && namesADaysFeed(base):
		return false
	case slices.Contains(litterExtensions, extensionOf(base)), markerName.MatchString(base), f.isOwnWork():
		return true
	case ownName.MatchString(base):
		return !bareOwnName.MatchString(base)
	}
	// NOTE is a ticker too, and a day can be a holiday.
	return noteName.MatchString(base) && !f.namedAsData() && !dateInName.MatchString(base)
}

// mayBeLoggedFeed reports whether a name is a log's, and yet that of a day's feed, as a recorder might give it.
func (f File) mayBeLoggedFeed() bool {
	base := f.Base()
	return slices.Contains([]string{".log", ".out"}, extensionOf(base)) && namesADaysFeed(base)
}

// namesADaysFeed reports whether a name has a date and a word such as depth or trades.
func namesADaysFeed(base string) bool {
	return dateInName.MatchString(base) && feedName.MatchString(base)
}

func extensionOf(name string) string { return strings.ToLower(path.Ext(name)) }

var dataExtensions = []string{".csv", ".tsv", ".parquet", ".dbn"}

// namedAsData reports whether the name says that the file is a table or a feed, perhaps compressed.
func (f File) namedAsData() bool {
	base := f.Base()
	return slices.Contains(dataExtensions, extensionOf(base)) || format.OfName(base) != nil
}

// namedAsDay reports whether the name is a vendor's own, or that of data with a date.
func (f File) namedAsDay() bool {
	base := f.Base()
	return format.OfName(base) != nil || f.namedAsData() && dateInName.MatchString(base)
}

// maxWorkBytes is less than a day of a liquid order book takes in any of workExtensions.
const maxWorkBytes = 256 << 10

var (
	workExtensions = strings.Fields(`.xls .xlsx .xlsm .xlsb .ods .numbers .xml .pkl .pickle .joblib .npy .npz .mat
		.rdata .rda .rds .db .sqlite .sqlite3`)
	// marketName finds a number, a ticker or a word for market data.
	marketName = regexp.MustCompile(`\d|[A-Z]{2}|(?i:data|day|book|message|depth|level|trade|quote|tick|order|mb[op])`)
	// recordName has the words of a trader's own tables, which have times of day too.
	recordName = regexp.MustCompile(`(?i)(^|[^a-z])(fills|blotter|positions|pnl|results|signals|log)([^a-z]|$)`)
)

// isOwnWork reports whether the file is a small workbook or saved session whose name has no hint of market data.
func (f File) isOwnWork() bool {
	base := f.Base()
	stem := strings.TrimSuffix(base, path.Ext(base))
	small := f.Bytes <= maxWorkBytes
	return small && slices.Contains(workExtensions, extensionOf(base)) && !marketName.MatchString(stem)
}
