package itch

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"

	"passiveimpact/internal/feed"
)

const (
	prefixBytes = 2
	// bufferBytes holds the longest message that a prefix can announce.
	bufferBytes = 256 << 10
)

// scanner cuts a file into messages.
type scanner struct {
	name string
	feed.Buffer
	count int64 // messages so far
	err   error
}

func newScanner(name string, content io.Reader) *scanner {
	return &scanner{name: name, Buffer: feed.Buffer{Reader: bufio.NewReaderSize(content, bufferBytes)}}
}

// next returns the next message, which is good until the following call. It returns nil at the end or on an error.
func (s *scanner) next() message {
	rest := s.Bytes[s.At:]
	if len(rest) > prefixBytes {
		length := int(lengths[rest[prefixBytes]])
		stated := int(binary.BigEndian.Uint16(rest))
		if length != 0 && (stated == length || stated == 0) && prefixBytes+length <= len(rest) {
			s.At += prefixBytes + length
			s.count++
			return rest[prefixBytes : prefixBytes+length]
		}
	}
	return s.nextUnusual()
}

// nextUnusual refills the buffer, and judges a message whose type or length is not the usual.
func (s *scanner) nextUnusual() message {
	if s.err != nil || !s.has(prefixBytes+1) {
		return nil
	}
	stated := int(binary.BigEndian.Uint16(s.Bytes[s.At:]))
	kind := s.Bytes[s.At+prefixBytes]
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
	if !s.has(prefixBytes + length) {
		return nil
	}
	m := s.Bytes[s.At+prefixBytes:][:length]
	s.At += prefixBytes + length
	s.count++
	return m
}

// has reports whether the file has this many more bytes.
func (s *scanner) has(bytes int) bool {
	err := s.Need(bytes)
	if err == feed.ErrCutOff && string(s.Bytes) == "\x00\x00" {
		return false // a length of 0 closes the file
	}
	if err == feed.ErrCutOff {
		s.err = fmt.Errorf("%s is cut off in message %d: download it again", s.name, s.count+1)
	} else if err != io.EOF {
		s.err = err
	}
	return err == nil
}
