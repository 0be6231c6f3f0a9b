// Package redact keeps secrets out of text that people will read.
package redact

import (
	"errors"
	"net/url"
	"regexp"
	"strings"
)

const mask = "[redacted]"

// Shorter secrets would match ordinary words, and hiding those shows what they are.
const minSecretLen = 4

// labelled finds a token by its header's name, so that a cut or re-encoded one is caught too.
var labelled = regexp.MustCompile(`(?i)(security-token(?:[:=]|%3A|%3D) *)[^\s<"]+`)

// Value stands in for a secret, showing only whether it is set.
func Value(secret string) string {
	if secret == "" {
		return ""
	}
	return mask
}

// Text returns text without the secrets, as they are or URL-encoded.
func Text(text string, secrets ...string) string {
	for _, secret := range secrets {
		if len(secret) >= minSecretLen {
			text = strings.ReplaceAll(text, secret, mask)
			text = strings.ReplaceAll(text, url.QueryEscape(secret), mask)
		}
	}
	return labelled.ReplaceAllString(text, "${1}"+mask)
}

// Error returns err if its text holds no secret. Otherwise it returns a stand-in
// that still answers [errors.Is], but does not unwrap to the original.
func Error(err error, secrets ...string) error {
	if err == nil {
		return nil
	}
	text := Text(err.Error(), secrets...)
	if text == err.Error() {
		return err
	}
	return &redactedError{text, func(target error) bool { return errors.Is(err, target) }}
}

type redactedError struct {
	text string
	is   func(error) bool
}

func (e *redactedError) Error() string        { return e.text }
func (e *redactedError) Is(target error) bool { return e.is(target) }
