package encoding

import (
	"bytes"
	"encoding/json"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

var jsonWordBytes = newByteSet(func(c byte) bool { return isAlphanumeric(c) || strings.IndexByte("+-._", c) >= 0 })

// jsonScanner walks a JSON document. Unlike encoding/json it keeps invalid
// UTF-8 and raw control characters, and it reads the unquoted member names that
// Baishan's manual shows.
type jsonScanner struct {
	scanner
	depth int
}

// members yields the name of each member of an object. The loop's body must consume the value.
func (s *jsonScanner) members(yield func(name []byte) bool) {
	for more := s.enter("{", "}"); more; more = s.next("}") {
		var name []byte
		if s.skipSpace(); s.accept(`"`) {
			name = s.string()
		} else if name = s.span(&jsonWordBytes); len(name) == 0 {
			s.fail("expected a member name")
		}
		if !s.token(":") {
			s.fail("expected a colon")
		}
		if s.err != nil || !yield(name) {
			return
		}
	}
}

// elements yields once for each element of an array. The loop's body must consume it.
func (s *jsonScanner) elements(yield func() bool) {
	for more := s.enter("[", "]"); more && yield(); {
		more = s.next("]")
	}
}

// enter opens an object or array and reports whether it has content.
func (s *jsonScanner) enter(opening, closing string) bool {
	switch {
	case !s.token(opening):
		s.fail("expected " + opening)
	case s.depth == maxDepth:
		s.check(errTooDeep)
	case !s.token(closing):
		s.depth++
		return true
	}
	return false
}

// next moves on within an object or array and reports whether it has more content.
func (s *jsonScanner) next(closing string) bool {
	if s.token(",") {
		return true
	}
	if s.depth--; !s.token(closing) {
		s.fail("expected a comma or " + closing)
	}
	return false
}

// token consumes a one-byte token, if it comes next.
func (s *jsonScanner) token(t string) bool {
	if s.peek() != t[0] {
		if s.skipSpace(); s.peek() != t[0] {
			return false
		}
	}
	s.pos++
	return true
}

func (s *jsonScanner) null() bool {
	s.skipSpace()
	return s.accept("null")
}

// atContainer reports whether an object or array comes next.
func (s *jsonScanner) atContainer() bool {
	s.skipSpace()
	return s.peek() == '{' || s.peek() == '['
}

// text consumes a string or null. The result is valid until the next call.
func (s *jsonScanner) text() []byte {
	if s.token(`"`) {
		return s.string()
	}
	if !s.null() {
		s.fail("expected a string")
	}
	return nil
}

// scalar is text, and also takes a number or a boolean as it is written.
func (s *jsonScanner) scalar() []byte {
	if s.token(`"`) {
		return s.string()
	}
	if s.null() {
		return nil
	}
	word := s.span(&jsonWordBytes)
	if _, plain := digits(word); !plain && !json.Valid(word) {
		s.fail("expected a value")
	}
	return word
}

// skip consumes any value.
func (s *jsonScanner) skip() {
	switch s.skipSpace(); s.peek() {
	case '{':
		for range s.members {
			s.skip()
		}
	case '[':
		for range s.elements {
			s.skip()
		}
	default:
		s.scalar()
	}
}

func (s *jsonScanner) finish() error {
	if s.skipSpace(); s.pos < len(s.src) {
		s.fail("text after the document")
	}
	return s.err
}

// string reads a string from just after its opening quote.
func (s *jsonScanner) string() []byte {
	rest := s.src[s.pos:]
	if n := bytes.IndexByte(rest, '"'); n >= 0 && bytes.IndexByte(rest[:n], '\\') < 0 {
		s.pos += n + 1
		return rest[:n]
	}
	s.scratch = s.scratch[:0]
	for s.pos < len(s.src) {
		switch c := s.src[s.pos]; c {
		case '"':
			s.pos++
			return s.scratch
		case '\\':
			s.scratch = utf8.AppendRune(s.scratch, s.escape())
		default:
			s.pos++
			s.scratch = append(s.scratch, c)
		}
	}
	s.cutShort()
	return nil
}

// escape reads one backslash escape. Half a surrogate pair is an error, not U+FFFD.
func (s *jsonScanner) escape() rune {
	r := s.codeUnit()
	if utf16.IsSurrogate(r) {
		r = joinSurrogates(r, s.codeUnit())
	}
	if r < 0 {
		s.fail("broken escape")
	}
	return r
}

func (s *jsonScanner) codeUnit() rune {
	if !s.accept(`\`) {
		return -1
	}
	if i := strings.IndexByte(`"\/bfnrt`, s.peek()); i >= 0 {
		s.pos++
		return rune("\"\\/\b\f\n\r\t"[i])
	}
	if !s.accept("u") || len(s.src)-s.pos < 4 {
		return -1
	}
	unit, err := strconv.ParseUint(string(s.src[s.pos:s.pos+4]), 16, 16)
	if err != nil {
		return -1
	}
	s.pos += 4
	return rune(unit)
}
