package spec

import (
	"strings"
	"time"
)

// A Duration is a key that may hold one, as in "1h30m".
type Duration struct {
	// Text is what the user wrote, and what a manifest stores.
	Text string
	// Value is 0 unless the text, less its spaces, is a duration.
	Value time.Duration
}

// MarshalText returns the user's text.
func (d Duration) MarshalText() ([]byte, error) { return []byte(d.Text), nil }

// UnmarshalText takes any text. Whether it must be a duration is up to its key.
func (d *Duration) UnmarshalText(text []byte) error {
	d.Text = string(text)
	d.Value, _ = time.ParseDuration(strings.ReplaceAll(d.Text, " ", ""))
	return nil
}
