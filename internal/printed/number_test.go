package printed

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/number"
)

func TestCertainNumbers(t *testing.T) {
	for line, want := range map[string]float64{
		"cost 1,234,567": 1234567, "cost 1,234.5": 1234.5, "cost 1.234,5": 1234.5, "cost 1.234.567.": 1234567,
		"cost 12,34,567": 1234567, "cost 0,053": 0.053, "12,05": 12.05, "1,234,067": 1234067,
		"1'234'567": 1234567, "1’234,5": 1234.5, "1_000": 1000, "1\u202f234,5": 1234.5, "1\u00a0234": 1234, "cost 1 053": 1053,
		"1.5D+03": 1500, "1.5d-1": 0.15, "cost −12.5": -12.5, "1e−2": 0.01, "cost 1.234": 1.234, "cost 994, done": 994,
		// Lists and CSV.
		"ta001,42,1278": 1278, "ta001,17,250": 250, "17,250,ok": 250, "1,42,278": 278, "0.5,250": 250, "time 0.512,77": 77,
		"17, 250": 250, "17  250": 250, "17\t250": 250, "3 1278": 1278, "1278 345": 345, "1,2,3.5e3": 3500, "4,-3": -3, "3-5": 5,
	} {
		if r, err := Last(line, ""); err != nil || r.Value != want || r.Doubt != nil {
			t.Errorf("%q gives %v, %+v, %v; want %v", line, r.Value, r.Doubt, err, want)
		}
	}
}

func TestDoubtfulNumbers(t *testing.T) {
	type under = map[Notation]float64
	for _, c := range []struct {
		line  string
		taken float64
		under under
	}{
		{"cost 1,053", 1053, under{Grouped: 1053, DecimalComma: 1.053, Plain: 53}},
		{"cost: -1200,75", -1200.75, under{DecimalComma: -1200.75, Plain: 75}},
		{"ta001;104,13", 104.13, under{DecimalComma: 104.13, Plain: 13}},
		{"17,250", 250, under{Grouped: 17250, DecimalComma: 17.25, Plain: 250}},
		{"best (17,25)", 25, under{DecimalComma: 17.25, Plain: 25}},
		{"17,250.5", 250.5, under{Grouped: 17250.5, Plain: 250.5}},
		{"cost 12 345", 345, under{Grouped: 12345, DecimalComma: 12345, Plain: 345}},
		{"cost 1 234,5", 234.5, under{DecimalComma: 1234.5, Plain: 5}},
	} {
		r, err := Last(c.line, "")
		if err != nil || r.Value != c.taken || r.Doubt == nil || !maps.Equal(r.Doubt.Under, c.under) {
			t.Errorf("%q gives %v, %+v, %v", c.line, r.Value, r.Doubt, err)
		}
	}
	_, err := Last("cost 104,13", Grouped)
	expect.Error(t, err, `"104,13", which is no number under numbers = "grouped"`)
}

// However a number is written, its notation reads it back. Without that it is right or in doubt.
func TestNoNumberIsSilentlyWrong(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.SampledFrom([]Notation{Grouped, DecimalComma}).Draw(t, "notation")
		point, usual := ".", ","
		if n == DecimalComma {
			point, usual = ",", "."
		}
		mark := rapid.SampledFrom([]string{usual, "", " ", "'", "_", "\u202f"}).Draw(t, "mark")
		whole := rapid.IntRange(-9_999_999, 9_999_999).Draw(t, "whole")
		fraction := rapid.StringMatching(`\d{0,4}`).Draw(t, "fraction")
		want, _ := number.Parse(fmt.Sprint(whole, ".", fraction))
		text := strings.TrimSuffix(strings.ReplaceAll(number.Grouped(whole), ",", mark)+point+fraction, point)
		line := rapid.SampledFrom([]string{"", "cost ", "step 1234, best="}).Draw(t, "label") + text
		if r, err := Last(line, n); err != nil || r.Value != want {
			t.Fatalf("%q as %s gives %v, %v", line, n, r.Value, err)
		}
		if _, looksPlain := number.Parse(text); looksPlain && n == DecimalComma {
			return // nothing tells 1.234 from what most programs mean by it
		}
		r, err := Last(line, "")
		if err != nil || r.Doubt == nil && r.Value != want || r.Doubt != nil && r.Doubt.Under[n] != want {
			t.Fatalf("%q gives %v, %+v, %v", line, r.Value, r.Doubt, err)
		}
	})
}

func FuzzMatch(f *testing.F) {
	f.Add("cost −1 234,5e3.", 5, 9)
	f.Fuzz(func(t *testing.T, line string, start, end int) {
		if start < 0 || end < start || end > len(line) {
			return
		}
		r, err := Match{line, start, end, true, true}.Read("")
		if err == nil && (r.Start >= r.End || r.End > len(line)) {
			t.Errorf("the number is at %d to %d", r.Start, r.End)
		}
	})
}
