package book_test

import (
	"fmt"
	"log"
	"time"

	"passiveimpact/book"
)

// Settings say what is wrong with them by the name of a flag.
func Example() {
	window, err := book.ParseWindow("10:00-15:30")
	if err != nil {
		log.Fatal(err)
	}
	settings := book.Settings{Window: window, Bucket: 10 * time.Second, Tick: 0.01, Levels: 10}
	fmt.Println(settings.Validate())

	settings.Bucket = 6 * time.Hour
	fmt.Println(settings.Validate())
	// Output:
	// <nil>
	// --bucket 6h0m0s: it must be positive and fit in --window 10:00-15:30
}
