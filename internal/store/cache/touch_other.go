//go:build !unix

package cache

import (
	"os"
	"time"
)

func touch(path string) { os.Chtimes(path, time.Now(), time.Now()) }
