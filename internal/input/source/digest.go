package source

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"

	"github.com/zeebo/xxh3"
)

// digestVersion changes with the way that a digest is made.
const digestVersion = 1

type digestsKey struct{}

// WithDigests returns a context under which FindContext and Each hash the files that they read to the end,
// so that ContentOf need not read them again. It changes no result, and is worth its cost only with a cache.
func WithDigests(ctx context.Context) context.Context {
	return context.WithValue(ctx, digestsKey{}, true)
}

func wantsDigests(ctx context.Context) bool { return ctx.Value(digestsKey{}) != nil }

// ContentOf returns a function that gives a digest of the files' stored bytes, in their order. No name, date or
// mode enters it, so it is the same for any copy. A member of a zip or 7z archive is known by its size and
// checksum. Any other file is read at most once, and not at all if it has been read under WithDigests.
//
// A file that has changed since it was found has no digest: the error is then a system error (see IsSystemError).
func ContentOf(files ...File) func(context.Context) (string, error) {
	return func(ctx context.Context) (string, error) {
		all := sha256.New()
		for _, f := range files {
			part, err := f.contentDigest(ctx)
			if err != nil {
				return "", err
			}
			fmt.Fprintln(all, part)
		}
		return fmt.Sprintf("%d:%x", digestVersion, all.Sum(nil)[:16]), nil
	}
}

// knownHash is shared by the copies of a File, and set by whichever is first read whole.
type knownHash struct {
	atomic.Pointer[xxh3.Uint128]
	reading sync.Mutex // lets the days of one file share a pass
}

func (f File) contentDigest(ctx context.Context) (string, error) {
	if f.problem != nil {
		return "", fault(f.String(), f.problem)
	}
	if f.member != nil && f.member.checksum != 0 {
		return fmt.Sprintf("%d crc %08x", f.Bytes, f.member.checksum), nil
	}
	if err := f.ensureHash(ctx); err != nil {
		return "", err
	}
	// The digest must describe the bytes that were measured, whether that was before it or after.
	if err := f.checkUnchanged(); err != nil {
		return "", fault(f.String(), err)
	}
	return fmt.Sprintf("%d xxh3 %x", f.Bytes, f.hash.Load().Bytes()), nil
}

func (f File) ensureHash(ctx context.Context) error {
	f.hash.reading.Lock()
	defer f.hash.reading.Unlock()
	if f.hash.Load() != nil {
		return nil
	}
	raw, err := f.openRaw(ctx)
	if err != nil {
		return err
	}
	defer raw.Close()
	if err := f.hashAll(interruptible{ctx, raw}); err != nil {
		return damage(f.String(), err)
	}
	return nil
}

// hashAll reads the file's stored bytes from raw, and notes their hash.
func (f File) hashAll(raw io.Reader) error {
	hasher := xxh3.New()
	buffer := pieceBuffers.Get().(*[pieceBytes]byte)
	defer pieceBuffers.Put(buffer)
	n, err := io.CopyBuffer(hasher, raw, buffer[:])
	if err != nil {
		return err
	}
	if n != f.Bytes {
		return ErrChanged
	}
	sum := hasher.Sum128()
	f.hash.Store(&sum)
	return nil
}

func (f File) checkUnchanged() error {
	now, err := os.Stat(f.path)
	if err != nil {
		return err
	}
	// The inode is left out, as some mounts of object stores do not keep it.
	if now.Size() != f.info.Size() || !now.ModTime().Equal(f.info.ModTime()) || changedAt(now) != changedAt(f.info) {
		return ErrChanged
	}
	return nil
}

// hashing notes a file's hash as its last byte passes.
type hashing struct {
	io.ReadCloser
	hasher *xxh3.Hasher
	left   int64
	known  *knownHash
}

// hashed returns raw, which on the way will give the file its hash if that is wanted and not yet known.
func (f File) hashed(ctx context.Context, raw io.ReadCloser) io.ReadCloser {
	hasChecksum := f.member != nil && f.member.checksum != 0
	if !wantsDigests(ctx) || hasChecksum || f.hash == nil || f.hash.Load() != nil {
		return raw
	}
	return &hashing{ReadCloser: raw, hasher: xxh3.New(), left: f.Bytes, known: f.hash}
}

func (h *hashing) Read(p []byte) (int, error) {
	n, err := h.ReadCloser.Read(p)
	h.hasher.Write(p[:n])
	h.left -= int64(n)
	if h.left == 0 {
		sum := h.hasher.Sum128()
		h.known.Store(&sum)
	}
	return n, err
}

// interruptible stops reading when its context ends.
type interruptible struct {
	ctx    context.Context
	reader io.Reader
}

func (r interruptible) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	return r.reader.Read(p)
}
