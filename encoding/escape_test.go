package encoding_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/bucketlist/bucketlist/encoding"
)

func TestHexEscaping(t *testing.T) {
	for text, want := range map[string]string{
		"#x00;#x08;#x0b;#x0c;#x0e;#x1f;#xfffe;#xffff;": "\x00\x08\x0b\x0c\x0e\x1f\ufffe\uffff",
		"##x01;#x": "#\x01#x",
		"#x09;#x0a;#x0d;#x20;#x41;#x1F;#x1;#x001;#xfffd;": "#x09;#x0a;#x0d;#x20;#x41;#x1F;#x1;#x001;#xfffd;",
	} {
		if got, err := encoding.HexEscaping.Unescape(text); got != want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestNextMarker(t *testing.T) {
	tests := []struct {
		name         string
		keys         []string
		marker, want string
	}{
		{"encoded like the keys", []string{"a+1"}, "a+1", "a 1"},
		{"left raw", []string{"a%201", "a%2B1"}, "a+1", "a+1"},
		{"left raw, with a percent sign", []string{"a%2541"}, "a%41", "a%41"},
		{"encoded, and equal to a lower key", []string{"a%252B", "a%2B"}, "a%2B", "a+"},
		{"raw, on a page in another order", []string{"b", "a%2B1"}, "a+1", "a+1"},
		{"not a key", []string{"a"}, "a%5Bcache%5D", "a[cache]"},
		{"not a key, and plainly raw", nil, "a b+c", "a b+c"},
		{"not a key, and undecodable", nil, "100%", "100%"},
	}
	for _, tt := range tests {
		page := encoding.Page{EncodingType: "url", NextMarker: tt.marker, NextContinuationToken: "a+%41"}
		for _, key := range tt.keys {
			page.Objects = append(page.Objects, encoding.Object{Key: key})
		}
		if _, err := page.Unescape(encoding.HexEscaping); err != nil || page.NextMarker != tt.want || page.NextContinuationToken != "a+%41" {
			t.Errorf("%s: got marker %q, token %q, %v; want %q", tt.name, page.NextMarker, page.NextContinuationToken, err, tt.want)
		}
	}
}

func TestOnlyOneEscapingApplies(t *testing.T) {
	for declared, want := range map[string]string{"": "%41\x01", "url": "A#x01;", "URL": "A#x01;"} {
		page := encoding.Page{EncodingType: declared, Objects: []encoding.Object{{Key: "%41#x01;"}}}
		if _, err := page.Unescape(encoding.HexEscaping); err != nil || page.Objects[0].Key != want {
			t.Errorf("declared %q: got %q, %v; want %q", declared, page.Objects[0].Key, err, want)
		}
	}
}

func FuzzUnescape(f *testing.F) {
	for _, seed := range []string{"a+b%20c%2B", "%", "%4", "%zz", "中%e4%B8%ad", "#x01;\x01", "\ufffe"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := encoding.URLEscaping.Unescape(text)
		want, wantErr := url.QueryUnescape(text)
		if (err == nil) != (wantErr == nil) || err == nil && got != want {
			t.Fatalf("%q: got %q, %v; net/url gives %q, %v", text, got, err, want, wantErr)
		}
		escaped := text
		for _, r := range "\x00\x01\x08\x0b\x0c\x0e\x1f\ufffe\uffff" {
			escaped = strings.ReplaceAll(escaped, string(r), fmt.Sprintf("#x%02x;", r))
		}
		if got, _ := encoding.HexEscaping.Unescape(escaped); got != text && !strings.Contains(text, "#x") {
			t.Fatalf("%q came back as %q", text, got)
		}
	})
}
