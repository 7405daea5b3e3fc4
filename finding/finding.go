// Package finding holds warnings as typed values, so that a program can act on them and a page can rank them.
package finding

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
)

// Code names a cause, such as "price-break". Codes are stable from release to release.
type Code string

// Severity says how much a finding matters.
type Severity string

// The severities, the highest first.
const (
	Serious Severity = "serious" // do not trade on the result
	Caution Severity = "caution"
	Note    Severity = "note"
)

// Rank is 0 for the most serious. A severity that this release does not know ranks as Caution.
func (s Severity) Rank() int {
	switch s {
	case Serious:
		return 0
	case Note:
		return 2
	}
	return 1
}

// Finding is one reason to doubt a result.
type Finding struct {
	Code     Code     `json:"code"`
	Severity Severity `json:"severity"`
	Message  string   `json:"message"`
	// Flags, where there are any, mend it when they are added to the command line as they stand.
	Flags []string `json:"flags,omitempty"`
}

// New returns a finding whose message is formatted as by fmt.Sprintf.
func New(code Code, severity Severity, format string, args ...any) Finding {
	return Finding{Code: code, Severity: severity, Message: fmt.Sprintf(format, args...)}
}

// MendedBy returns the finding with a remedy, such as "--alpha=0.002".
func (f Finding) MendedBy(flags ...string) Finding {
	f.Flags = flags
	return f
}

// List holds findings, the most serious first.
type List []Finding

// With returns a new list that also has more. Findings of equal severity keep their order.
func (l List) With(more ...Finding) List {
	all := slices.Concat(l, more)
	slices.SortStableFunc(all, func(a, b Finding) int {
		return cmp.Compare(a.Severity.Rank(), b.Severity.Rank())
	})
	return all
}

// Has reports whether any finding has the code.
func (l List) Has(code Code) bool {
	return slices.ContainsFunc(l, func(f Finding) bool { return f.Code == code })
}

// Messages returns the text of each finding. It is never nil.
func (l List) Messages() []string {
	messages := make([]string, len(l))
	for n, f := range l {
		messages[n] = f.Message
	}
	return messages
}

// MarshalJSON writes an empty list as [], not as null.
func (l List) MarshalJSON() ([]byte, error) {
	if l == nil {
		return []byte("[]"), nil
	}
	return json.Marshal([]Finding(l))
}

// Error is a failure with the findings that explain it.
type Error struct {
	Err      error
	Findings List
}

func (e *Error) Error() string { return e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }
