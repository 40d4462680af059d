package results

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/results/internal/notation"
)

// readABY reads the categories a and b and the numbers y, and returns them as
// clean CSV, with the notes.
func readABY(text string, o ReadOptions) (clean, notes string, err error) {
	r, err := NewReader(strings.NewReader(text), "t.csv", o)
	if err != nil {
		return "", "", err
	}
	defer r.Close()
	table, err := r.Read([]string{"a", "b"}, []string{"y"}, 0)
	if err != nil {
		return "", "", err
	}
	var out strings.Builder
	err = table.WriteCSV(&out)
	_, clean, _ = strings.Cut(out.String(), "\n")
	return clean, strings.Join(r.Notes, "\n"), err
}

const cleanRows = "é x,0.1,1234.5\nz,0.1,-3.5\nz,2,\n"

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for name, text := range map[string]string{
		"clean":            "a,b,y\n" + cleanRows,
		"Windows":          "\xef\xbb\xbfa,b,y\r\n\xe9 x,0.1,1234.5\r\nz,0.10,-3.5\r\nz,2.0,NA",
		"decomposed":       "a,b,y\ne\u0301 x,0.1,1234.5\nz,０.１,-3.5\nz,2,\n",
		"semicolons":       "a;b;y\né x;0,1;1.234,5\nz;0,10;-3,5\nz;2;#N/A\n",
		"sep line":         "sep=;\na;b;y\né x;0,1;1234,5\nz;0,1;-3,5\nz;2;-\n",
		"tabs":             "a\tb\ty\né x\t0.1\t1,234.5\nz\t1e-1\t−3.5\nz\t2\t\n",
		"spaces":           "a     b    y\n\"é x\" 0.1  1234.5\n  z\t0.1 -3.5\nz 2 NaN\n",
		"spaces, commas":   "a b y\n\"é x\" 0,1 1234,5\nz 0,1 -3,5\nz 2 NA\n",
		"R":                "\"a\" \"b\" \"y\"\n\"1\" \"é x\" 0.1 1234.5\n\"2\" \"z\" 0.1 -3.5\n\"3\" \"z\" 2 NA\n",
		"pandas":           ",a,b,y\n0,é x,0.1,1234.5\n1,z,0.1,-3.5\n2,z,2,\n",
		"title":            "Results, May 2024\n\na,b,y\n" + cleanRows,
		"title as wide":    "Results, of, May\na,b,y\n" + cleanRows,
		"padded":           "My results,,,\n,,,\na,b,y,\né x,0.1,1234.5,\n,,,\nz,0.1,-3.5,\nz,2,,\n",
		"stray spaces":     " A , B , Y \né x , 0.1 , \"1 234.5\"\n z, 0.1, -3.5\nz ,2, \n",
		"percent":          "a,b,y\né x,0.1,1234.5%\nz,0.1,-3.5 %\nz,2,n/a\n",
		"comments":         "# made on Monday, \"late\na,b,y\né x,0.1,1234.5\n# so far\nz,0.1,-3.5\nz,2,\n",
		"joined":           "a,b,y\né x,0.1,1234.5\n\xef\xbb\xbfa,b,y\nz,0.1,-3.5\nY,A,B\n,z,2\n",
		"Markdown":         "| a | b | y |\n|---|--:|---|\n| é x | 0.1 | 1234.5 |\n| z | 0.1 | -3.5 |\n| z | 2 | NA |\n",
		"footer":           "a,b,y\n" + cleanRows + "Average,,615.5\nSource: our runs\n",
		"quoted line ends": "a,b,y,note\né x,0.1,1234.5,\"two\n\"\"lines\"\"\"\nz,0.1,-3.5,\nz,2,,\n",
	} {
		for _, expected := range [][]string{nil, {"a", "b", "y"}} {
			if got, _, err := readABY(text, ReadOptions{Expected: expected}); got != cleanRows || err != nil {
				t.Errorf("%s, expecting %v: %v\n%s", name, expected, err, got)
			}
		}
	}
}

func TestThousandsOrDecimals(t *testing.T) {
	for _, c := range [][3]string{
		{"a,b,y\nx,1,1.234\nx,1,987\n", "", "x,1,1.234\nx,1,987\n"},
		{"a,b,y\nx,0.5,\"1,234\"\nx,1,987\n", "", "x,0.5,1234\nx,1,987\n"},
		{"a;b;y\nx;1;1,234\nx;1;0,5\n", "", "x,1,1.234\nx,1,0.5\n"},
		{"a;b;y\nx;1;1.234\nx;1;2.000,5\n", "", "x,1,1234\nx,1,2000.5\n"},
		{"a;b;y\nx;1;1.234\nx;1;987\n", "comma", "x,1,1234\nx,1,987\n"},
		{"a;b;y\nx;1;1.234\nx;1;987\n", "point", "x,1,1.234\nx,1,987\n"},
	} {
		if got, _, err := readABY(c[0], ReadOptions{Decimal: c[1]}); got != c[2] || err != nil {
			t.Errorf("%q: %q, %v", c[0], got, err)
		}
	}
}

func TestTableFaults(t *testing.T) {
	for text, want := range map[string]string{
		"a;b;y\nx;1;987\nx;1;1.234\n":                    `t.csv:3: "1.234" in column y is ambiguous.*ReadOptions.Decimal`,
		"a;b;y\nx;1;0,5\nx;1;1.234\n":                    `t.csv:3: .*ambiguous`,
		"a,b,y\nx,1,\"1,234\"\n":                         `t.csv:2: .*ambiguous`,
		"a,b,y\nx,1,2\nx,1,fast\n":                       `t.csv:3: "fast" in column y is not a number`,
		"a,b,y\nx,1,2\nx,1,0x1\n":                        `t.csv:3: .*not a number`,
		"a,b,y\nx,1,2\nx,1,2\nx,1,2,5\n":                 `t.csv:4: this row has 4 cells`,
		"a,b,y\nx,1,2\nx,1,2\nx,1\n":                     `t.csv:4: this row has 2 cells`,
		"a,b,y\nx,1,2\n\"x,1,2\nx,1,2\n":                 `t.csv:3: a quote opens`,
		"a,b,y\nx,1,2\n\"x,1,2\n\"x\",1,2\n":             `t.csv:3: a quote opens`,
		"a,b,yy\nx,1,2\n":                                `unknown column "y"; did you mean "yy"`,
		"a,b,y,y\nx,1,2,3\n":                             `unknown column "y".*y_1`,
		"1,2,3\n4,5,6\n":                                 `no header`,
		"a,b,y\n":                                        `no rows`,
		"":                                               `no table`,
		"PK\x03\x04 and no more":                         `workbook`,
		"\xd0\xcf\x11\xe0":                               `save it as .xlsx`,
		"a,b,y\nx,1,2\n" + strings.Repeat("x", 2<<20):    `t.csv:3: .*longer than the limit`,
		"a,b,y" + strings.Repeat(",c", 2000) + "\nx,1,2": `limit is 2000`,
	} {
		_, _, err := readABY(text, ReadOptions{})
		expect.Error(t, err, want)
	}
}

func TestWhatIsLeftOutIsSaid(t *testing.T) {
	_, notes, err := readABY("a,b,y\nig,1,2%\n#ig,1,3\nIG,1,0.04\nsee the appendix\nTotal,,5\n", ReadOptions{})
	expect.OK(t, err)
	expect.Match(t, notes, `last row \(Total, line 6\).*1 row of text.*line 5.*starting with #.*line 3.*"ig" and "IG".*% sign`)
}

func TestFormulasAreNeutralisedAndReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		level := rapid.StringMatching(`'{0,2}[=+@#-]?[a-z("=,;']{1,6}`).Draw(t, "level")
		if notation.IsMissing(level) {
			return
		}
		var saved bytes.Buffer
		if err := (&Table{[]*Column{categories("a", level), {Name: "y", Numbers: []float64{-1}}}}).WriteCSV(&saved); err != nil {
			t.Fatal(err)
		}
		if cell := strings.TrimPrefix(strings.Split(saved.String(), "\n")[1], `"`); strings.ContainsAny(cell[:1], "=+-@") || !strings.HasSuffix(cell, ",-1") {
			t.Fatalf("written as %s", cell)
		}
		r, err := NewReader(&saved, "t.csv", ReadOptions{Expected: []string{"a", "y"}})
		if err != nil {
			t.Fatal(err)
		}
		table, err := r.Read([]string{"a"}, nil, 0)
		if err != nil || !slices.Equal(table.Columns[0].Levels, []string{level}) {
			t.Fatalf("read back as %+v, %v", table, err)
		}
	})
}

func FuzzReader(f *testing.F) {
	for _, seed := range []string{"a,b,y\n" + cleanRows, "sep=;\nT\na;b;y\n\"x\n\";1.234;1,5%\n#c\ny;b;a\n", "a b y\nx 1 '1 000'\nTotal 2 3"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, _, err := readABY(text, ReadOptions{}); err != nil && !strings.HasPrefix(err.Error(), "t.csv") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}

func TestRemediesCanBeSpeltAsFlags(t *testing.T) {
	_, _, err := readABY("a;b;y\nx;1;987\nx;1;1.234\n", ReadOptions{})
	expect.Match(t, advice.Of(err).In(advice.Flags), `^t.csv:3: .* with --decimal point or --decimal comma$`)
	r, err := NewReader(strings.NewReader("a,y\nx,-1\nx,100\nx,104\n"), "t.csv", ReadOptions{})
	expect.OK(t, err)
	_, err = r.Read(nil, []string{"y"}, 0)
	expect.OK(t, err)
	expect.Match(t, r.Notes[0], `use ReadOptions.FailureWords=-1$`)
	expect.Match(t, r.Cautions[0].In(advice.Flags), `^t.csv: -1 in column y .* use --failure-words=-1$`)
}
