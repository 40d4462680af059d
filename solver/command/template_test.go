package command

import (
	"slices"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

func TestSpreadPlaceholders(t *testing.T) {
	values := map[string]string{"x": `"a b" $c`, "y": "1 2", "y_words": "its own", "blank": " "}
	for line, want := range map[string][]string{
		`{x...}`:               {`"a`, `b"`, "$c"},
		`{x_words}`:            {"a b", "$c"},
		`"it's {y}={x_words}"`: {"it's 1 2=a b", "$c"},
		`{y_words}`:            {"its own"},
		`${x_words}`:           {"${x_words}"},
		`{blank_words}`:        nil,
		`[-z {z_words}]`:       nil,
	} {
		template, err := Parse([]string{line}, []string{"x", "y", "y_words", "z", "blank"}, []string{"z"})
		expect.OK(t, err)
		if got := template.Fill(values); !slices.Equal(got, want) {
			t.Errorf("%s gives %q, want %q", line, got, want)
		}
	}
}
