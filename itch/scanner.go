package itch

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

const (
	prefixBytes = 2
	// bufferBytes holds the longest message that a prefix can announce.
	bufferBytes = 256 << 10
)

// scanner cuts a file into messages.
type scanner struct {
	name   string
	reader *bufio.Reader
	window []byte // what the reader has buffered
	at     int    // where the next prefix starts in it
	count  int64  // messages so far
	err    error
}

func newScanner(name string, content io.Reader) *scanner {
	return &scanner{name: name, reader: bufio.NewReaderSize(content, bufferBytes)}
}

// next returns the next message, which is good until the following call. It returns nil at the end or on an error.
func (s *scanner) next() message {
	rest := s.window[s.at:]
	if len(rest) > prefixBytes {
		length := int(lengths[rest[prefixBytes]])
		stated := int(binary.BigEndian.Uint16(rest))
		if length != 0 && (stated == length || stated == 0) && prefixBytes+length <= len(rest) {
			s.at += prefixBytes + length
			s.count++
			return rest[prefixBytes : prefixBytes+length]
		}
	}
	return s.nextUnusual()
}

// nextUnusual refills the buffer, and judges a message whose type or length is not the usual.
func (s *scanner) nextUnusual() message {
	if s.err != nil || !s.buffer(prefixBytes+1) {
		return nil
	}
	stated := int(binary.BigEndian.Uint16(s.window[s.at:]))
	kind := s.window[s.at+prefixBytes]
	length := int(lengths[kind])
	// A type that NASDAQ adds later is a letter, has the usual header, and is passed over.
	isLetter := 'A' <= kind && kind <= 'Z' || 'a' <= kind && kind <= 'z'
	if length == 0 && isLetter && stated >= headerBytes {
		length = stated
	}
	if length == 0 || stated != length && stated != 0 {
		s.err = fmt.Errorf("%s, message %d: no ITCH 5.0 message has the type %q and %d bytes, so the file is damaged "+
			"or of another version: download the day again, in version 5.0", s.name, s.count+1, kind, stated)
		return nil
	}
	if !s.buffer(prefixBytes + length) {
		return nil
	}
	m := s.window[s.at+prefixBytes:][:length]
	s.at += prefixBytes + length
	s.count++
	return m
}

// buffer reports whether the window has this many more bytes, reading more if need be.
func (s *scanner) buffer(bytes int) bool {
	if len(s.window)-s.at >= bytes {
		return true
	}
	s.reader.Discard(s.at) // cannot fail: these bytes are buffered
	s.at = 0
	_, err := s.reader.Peek(bytes)
	s.window, _ = s.reader.Peek(s.reader.Buffered())
	switch {
	case err == nil:
		return true
	case !errors.Is(err, io.EOF):
		s.err = err
	case len(s.window) > 0:
		s.err = fmt.Errorf("%s is cut off in message %d: download it again", s.name, s.count+1)
	}
	return false
}
