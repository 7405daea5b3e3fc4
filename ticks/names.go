package ticks

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"passiveimpact/book"
	"passiveimpact/internal/input/source"
	"passiveimpact/internal/input/stamp"
)

var (
	// anyDate matches a date, and also the months and years that name longer files.
	anyDate = regexp.MustCompile(`(^|[-_ .=])(19|20)\d\d([-_.]?[01]\d([-_.]?[0-3]\d)?)?($|[-_ .])`)
	// plainWords say what a file holds, and not of whom.
	plainWords = strings.Fields(`quote quotes trade trades tick ticks tickdata data bbo nbbo book bookticker aggtrades
		bid bids ask asks taq l1 level1 daily monthly part date csv parquet zip tar raw export`)
)

// placesOf returns a file's name and then its folders', without their endings.
func placesOf(f source.File) []string {
	base := f.Base()
	places := []string{strings.TrimSuffix(base, path.Ext(base))}
	for _, folder := range slices.Backward(strings.Split(f.Dir(), "/")) {
		places = append(places, strings.TrimSuffix(folder, ".zip"))
	}
	return places
}

// dateOfName returns the date in a file's name or in its folder's, or 0.
func dateOfName(f source.File) book.Date {
	for _, place := range placesOf(f)[:2] {
		if dates := stamp.DatesInName(place); len(dates) > 0 && dates[0] != 0 {
			return dates[0]
		}
	}
	return 0
}

// symbolOfName returns what is left of a file's name without its date and plain words. If nothing is, it is the
// symbol that the user gave, or else that of the nearest folder.
func symbolOfName(f source.File, given string) string {
	for _, place := range placesOf(f) {
		place = strings.TrimPrefix(anyDate.ReplaceAllString(place, "_"), "symbol=")
		words := strings.FieldsFunc(place, func(r rune) bool { return r == '_' || r == '-' || r == ' ' })
		words = slices.DeleteFunc(words, func(word string) bool {
			return slices.Contains(plainWords, strings.ToLower(word)) || strings.Trim(word, ".") == ""
		})
		if len(words) > 0 {
			return strings.ToUpper(strings.Join(words, "-"))
		}
		if given != "" {
			break
		}
	}
	return strings.ToUpper(given)
}
