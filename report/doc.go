// Package report turns results into tables, files, charts and one self-contained page.
//
// Save keeps a folder of results up to date, Print writes the parameter table, and WritePage draws
// report.html from whatever the folder holds. The same input always gives the same bytes.
package report
