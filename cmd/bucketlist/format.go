package main

import (
	"encoding/base64"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/spf13/cobra"
)

// A format is a way of writing records. Text is laid out by each command.
type format string

const (
	formatText  format = "text"
	formatJSONL format = "jsonl"
	formatCSV   format = "csv"
)

func (f *format) attach(cmd *cobra.Command) {
	*f = formatText
	cmd.Flags().Var(f, "format", "text, jsonl or csv")
}

func (f *format) String() string { return string(*f) }
func (f *format) Type() string   { return "name" }

func (f *format) Set(name string) error {
	if *f = format(strings.ToLower(name)); *f != formatText && *f != formatJSONL && *f != formatCSV {
		return errors.New("use text, jsonl or csv")
	}
	return nil
}

// A field is one value of a record. An empty one is left out of JSON.
type field struct {
	name, value string
	literal     bool // a number or a boolean
}

func text(name, value string) field { return field{name, value, false} }

func number(name string, n int64) field { return field{name, strconv.FormatInt(n, 10), true} }

func instant(name string, t time.Time) field {
	if t.IsZero() {
		return text(name, "")
	}
	return text(name, t.Format(time.RFC3339Nano))
}

// header returns what comes before records like example.
func (f *format) header(example []field) []byte {
	if *f != formatCSV {
		return nil
	}
	names := make([]field, len(example))
	for i, column := range example {
		names[i].value = column.name
	}
	return appendCSV(nil, names)
}

func (f *format) appendRecord(line []byte, record []field) []byte {
	if *f == formatCSV {
		return appendCSV(line, record)
	}
	return appendJSON(line, record)
}

// inert returns s if it reads as itself on one line of a terminal, and otherwise as a quoted Go string.
func inert(s string) string {
	if !utf8.ValidString(s) || strings.HasPrefix(s, `"`) || s != strings.TrimSpace(s) || strings.ContainsFunc(s, isUnprintable) {
		return strconv.QuoteToGraphic(s)
	}
	return s
}

func isUnprintable(r rune) bool { return (r < ' ' || r > '~') && !strconv.IsGraphic(r) }

// appendCSV puts an apostrophe before what a spreadsheet would run, and before an apostrophe.
// Unlike encoding/csv it quotes for semicolons too, at which some spreadsheets split.
func appendCSV(line []byte, record []field) []byte {
	for i, f := range record {
		if i > 0 {
			line = append(line, ',')
		}
		cell := inert(f.value)
		if first, _ := utf8.DecodeRuneInString(cell); !f.literal && strings.ContainsRune("=+-@'＝＋－＠", first) {
			cell = "'" + cell
		}
		if strings.ContainsAny(cell, `",;`) {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		line = append(line, cell...)
	}
	return append(line, '\n')
}

// appendJSON writes a value that is not UTF-8 in base64, under its name and "_base64".
// encoding/json would alter it, and would let some terminal controls through.
func appendJSON(line []byte, record []field) []byte {
	line = append(line, '{')
	start := len(line)
	for _, f := range record {
		if f.value == "" {
			continue
		}
		if len(line) > start {
			line = append(line, ',')
		}
		if !utf8.ValidString(f.value) {
			f.name, f.value = f.name+"_base64", base64.StdEncoding.EncodeToString([]byte(f.value))
		}
		if line = append(appendJSONString(line, f.name), ':'); f.literal {
			line = append(line, f.value...)
		} else {
			line = appendJSONString(line, f.value)
		}
	}
	return append(line, '}', '\n')
}

func appendJSONString(line []byte, s string) []byte {
	line = append(line, '"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			line = append(line, '\\', byte(r))
		case isUnprintable(r):
			for _, unit := range utf16.AppendRune(nil, r) {
				line = fmt.Appendf(line, `\u%04x`, unit)
			}
		default:
			line = utf8.AppendRune(line, r)
		}
	}
	return append(line, '"')
}
