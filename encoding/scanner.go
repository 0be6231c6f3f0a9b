package encoding

import (
	"bytes"
	"fmt"
)

var byteOrderMark = []byte("\xef\xbb\xbf")

// scanner is what reading XML and JSON have in common. Its first error sticks
// and moves it to the end of the input, so callers check once, when they finish.
type scanner struct {
	src     []byte
	pos     int
	err     error
	scratch []byte // holds the latest text that needed unescaping
}

func newScanner(body []byte) scanner {
	return scanner{src: bytes.TrimPrefix(body, byteOrderMark)}
}

// check records err, if it is the first.
func (s *scanner) check(err error) {
	if err != nil && s.err == nil {
		s.err, s.pos = err, len(s.src)
	}
}

// fail reports a problem at the current position.
func (s *scanner) fail(problem string) {
	switch {
	case s.err != nil:
	case s.pos >= len(s.src):
		s.cutShort()
	default:
		s.check(malformed(fmt.Sprintf("%s at byte %d", problem, s.pos)))
	}
}

func (s *scanner) cutShort() {
	s.check(malformed(fmt.Sprintf("the body ends early, after %d bytes", len(s.src))))
}

// accept consumes literal if it comes next.
func (s *scanner) accept(literal string) bool {
	if rest := s.src[s.pos:]; len(rest) >= len(literal) && string(rest[:len(literal)]) == literal {
		s.pos += len(literal)
		return true
	}
	return false
}

// peek returns the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	if s.pos < len(s.src) {
		return s.src[s.pos]
	}
	return 0
}

// until consumes input through end and returns what came before it.
func (s *scanner) until(end string) []byte {
	before, _, found := bytes.Cut(s.src[s.pos:], []byte(end))
	if !found {
		s.cutShort()
		return nil
	}
	s.pos += len(before) + len(end)
	return before
}

// span consumes and returns a run of the bytes in set.
func (s *scanner) span(set *byteSet) []byte {
	rest, n := s.src[s.pos:], 0
	for n < len(rest) && set[rest[n]] {
		n++
	}
	s.pos += n
	return rest[:n]
}

func (s *scanner) skipSpace() { s.span(&spaces) }

type byteSet [256]bool

var spaces = newByteSet(func(c byte) bool { return c == ' ' || c == '\n' || c == '\r' || c == '\t' })

func newByteSet(has func(byte) bool) (set byteSet) {
	for c := range set {
		set[c] = has(byte(c))
	}
	return set
}

func isAlphanumeric(c byte) bool {
	return '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'z'
}
