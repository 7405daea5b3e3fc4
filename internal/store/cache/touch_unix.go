//go:build unix

package cache

import "golang.org/x/sys/unix"

// touch sets a file's times to now. Unlike os.Chtimes it works on a colleague's file that we may write.
func touch(path string) { unix.Utimes(path, nil) }
