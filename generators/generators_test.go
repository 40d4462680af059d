package generators

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/shareddata"
	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/flowshop"
	"github.com/doelab/doelab/solver/parallel"
)

func load(t *testing.T, in Instance) solver.Instance {
	t.Helper()
	data, err := in.Load()
	expect.OK(t, err)
	return data
}

func open(t *testing.T, reference string) []Instance {
	t.Helper()
	set, err := Open(reference, Detect)
	expect.OK(t, err)
	return set
}

func save(t testing.TB, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "in.txt")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func standardForm(t *testing.T, in Instance) string {
	t.Helper()
	var text strings.Builder
	if _, err := load(t, in).WriteTo(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// taillardLowerBounds are the lower bounds printed in Taillard (1993).
var taillardLowerBounds = [120]int{
	1232, 1290, 1073, 1268, 1198, 1180, 1226, 1170, 1206, 1082,
	1448, 1479, 1407, 1308, 1325, 1290, 1388, 1363, 1472, 1356,
	1911, 1711, 1844, 1810, 1899, 1875, 1875, 1880, 1840, 1900,
	2712, 2808, 2596, 2740, 2837, 2793, 2689, 2667, 2527, 2776,
	2907, 2821, 2801, 2968, 2908, 2941, 3062, 2959, 2795, 3046,
	3480, 3424, 3351, 3336, 3313, 3460, 3427, 3383, 3457, 3438,
	5437, 5208, 5130, 4963, 5195, 5063, 5198, 5038, 5385, 5272,
	5759, 5345, 5623, 5732, 5431, 5246, 5523, 5556, 5779, 5830,
	5851, 6099, 6099, 6072, 6009, 6144, 5991, 6084, 5979, 6298,
	10816, 10422, 10886, 10794, 10437, 10255, 10761, 10663, 10348, 10616,
	10979, 10947, 11150, 11127, 11132, 11085, 11194, 11126, 10965, 11122,
	25922, 26353, 26320, 26424, 26181, 26401, 26300, 26429, 25891, 26315,
}

func TestTaillardLowerBounds(t *testing.T) {
	for i, in := range taillardSet() {
		if got := load(t, in).(*flowshop.Instance).LowerBound(); got != taillardLowerBounds[i] {
			t.Errorf("%s: lower bound %d, want %d", in.Name, got, taillardLowerBounds[i])
		}
	}
}

func TestTaillardFigures(t *testing.T) {
	for _, row := range shareddata.Rows(t, "taillard/figures.csv") {
		in := open(t, row["name"])[0]
		got := fmt.Sprint(in.Feature("n"), " ", in.Feature("m"), " ", in.BestKnown["makespan"])
		if want := row["n"] + " " + row["m"] + " " + row["best_known"]; got != want {
			t.Errorf("%s: %s, want %s", in.Name, got, want)
		}
	}
}

func TestPublicFiles(t *testing.T) {
	for file, name := range map[string]string{
		"Ta001.txt": "ta001", "tai20_5_0.txt": "ta001", "naderi_1.txt": "ta001", "tai20_5.txt": "ta001",
	} {
		got, want := open(t, shareddata.Path(t, "taillard/"+file))[0], open(t, name)[0]
		if standardForm(t, got) != standardForm(t, want) || got.BestKnown["makespan"] != 1278 {
			t.Errorf("%s is not %s", file, name)
		}
	}
	if got := open(t, shareddata.Path(t, "taillard/tai20_5.txt")+":7")[0]; standardForm(t, got) != standardForm(t, open(t, "ta007")[0]) {
		t.Error("the seventh of tai20_5.txt is not ta007")
	}
	for file, size := range map[string]string{"VFR10_5_1_Gap.txt": "10 5", "VFR20_10_1_Gap.txt": "20 10", "VFR100_20_1_Gap.txt": "100 20"} {
		if got := fmt.Sprint(load(t, open(t, shareddata.Path(t, "vrf/"+file))[0]).Size()); got != size {
			t.Errorf("%s has size %s", file, got)
		}
	}
}

// sequence reads jobs separated by spaces.
func sequence(t *testing.T, text string) (jobs []int) {
	t.Helper()
	for f := range strings.FieldsSeq(text) {
		job, err := strconv.Atoi(f)
		expect.OK(t, err)
		jobs = append(jobs, job)
	}
	return jobs
}

func TestORLibraryOptima(t *testing.T) {
	path := shareddata.Path(t, "orlib/flowshop1.txt")
	if n := len(open(t, path)); n != 31 {
		t.Errorf("%d instances, want 31", n)
	}
	for _, row := range shareddata.Rows(t, "orlib/optima.csv") {
		if row["makespan"] == "" { // not solved
			continue
		}
		data := load(t, open(t, path+":"+row["name"])[0])
		got, err := flowshop.Problem.Evaluate(data, nil, [][]int{sequence(t, row["sequence_0based"])})
		if err != nil || strconv.Itoa(got.Objective) != row["makespan"] {
			t.Errorf("%s: %d, %v; want %s", row["name"], got.Objective, err, row["makespan"])
		}
	}
}

const threeJobs = "3 2\n0 1 1 2\n0 3 1 4\n0 5 1 0\n"

func TestFlowshopLayouts(t *testing.T) {
	for _, c := range []struct {
		name, text string
		layout     Layout
	}{
		{"pairs", threeJobs, Detect},
		{"pairs from 1", "3 2\n1 1 2 2\n1 3 2 4\n1 5 2 0", Detect},
		{"job rows", "3\n2\n1\t2\t\n3\t4\t\n5\t0\t\n", Detect},
		{"machine rows", "3 2\n1 3 5\n2 4 0\n", Detect},
		{"Taillard", "number of jobs, etc. :\r\n 3 2 99 10 9\r\nprocessing times :\r\n 1 3 5\r\n 2 4 0\r\n", Detect},
		{"OR-Library", "Prose of 1978.\n+++\n instance x1\n+++\n Some 3x2 instance (no 1)\n" + threeJobs + "+++ END +++\n", Detect},
		{"spreadsheet", "\xef\xbb\xbfsep=;\nMy shop;;\n3;2;\n;;\n1.0;3;\"5\" # first\n2;4;0\n", Detect},
		{"swapped", "2 3\n1 3 5\n2 4 0\n", MachineRows},
		{"swapped, job rows", "2 3\n1 2\n3 4\n5 0\n", JobRows},
		{"swapped pairs", "2 3" + threeJobs[3:], JobRows},
	} {
		set, err := Open(save(t, c.text), c.layout)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if got := standardForm(t, set[0]); got != threeJobs {
			t.Errorf("%s: read as\n%s", c.name, got)
		}
	}
}

func TestFlowshopFaults(t *testing.T) {
	for text, want := range map[string]string{
		"2 2\n1 2\n3 4\n":                 ":1: the 2×2 matrix is square.*the Layout",
		"2 3\n1 3 5\n2 4 0\n":             ":1: .*swapped.*the Layout",
		"2 3" + threeJobs[3:]:             ":1: .*swapped.*the Layout",
		"3 2\n1 3 5\n":                    ":2: the file ends after 1 of 2",
		"3 2\n1 3 5\n2 4\n":               ":3: machine 2 of 2 has 2 numbers",
		"3 2\n1 3 5\n2 4 0\n7 7 7\n":      ":4: there are more rows",
		"3 2\n1 3 S\n2 4 0\n":             `:2: "S" \(field 3\) is not a whole number`,
		"3 2\n1 3 5.5\n2 4 0\n":           ":2: .*scale",
		"3 2\n1 -3 5\n2 4 0\n":            ":2: -3 .*out of range",
		"3 2\n0 1 1 2\n1 3 0 4\n0 5 1 0":  ":3: .*job shop",
		"1 2 3 4 5 6\n1 2 3 4 5 6\n":      ":1: expected a header",
		"900000000 2\n1 2\n":              ":1: .*outside the limits",
		"3 2\n":                           "no processing times",
		"":                                "no instance here",
		"3 2\n1 3 5 7 9\n2 4 0 1 1\n":     ":1: .*first row has 5",
		"3 2\n1 3 1e99\n2 4 0\n":          ":2: .*out of range",
		threeJobs + "instance b\n3 2\n1 ": ":6: .*first row has 1",
	} {
		_, err := Open(save(t, text), Detect)
		expect.Error(t, err, want)
	}
}

func TestRecipeKeepsInstancesAsItGrows(t *testing.T) {
	small, err := Generate(Recipe{Kind: "flowshop", N: []int{8}, M: []int{3}, PerSize: 1, Seed: 5})
	expect.OK(t, err)
	large, err := Generate(Recipe{Kind: "flowshop", N: []int{4, 8}, M: []int{3}, PerSize: 2, Seed: 5})
	expect.OK(t, err)
	if standardForm(t, small[0]) != standardForm(t, large[2]) || standardForm(t, large[2]) == standardForm(t, large[3]) {
		t.Error("an instance must follow from the seed and its name")
	}
	path, err := Write(t.TempDir(), small[0])
	expect.OK(t, err)
	if standardForm(t, open(t, path)[0]) != standardForm(t, small[0]) {
		t.Error("a written instance reads back changed")
	}
}

func FuzzOpen(f *testing.F) {
	for _, seed := range []string{threeJobs, twoMachines, "3 2\n1 3 5\n2 4 0\n", "3\n2\n1 2\n3 4\n5 0", "t\n1 1 1 1 1\nt\n7\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		set, err := Open(save(t, text), Detect)
		if err != nil {
			return
		}
		for _, in := range set {
			if again := open(t, save(t, standardForm(t, in)))[0]; again.Checksum != in.Checksum {
				t.Errorf("%s changes when it is written and read again", in.Name)
			}
		}
	})
}

const twoMachines = "2\t2\t1\n2\n\t0\t5\t1\t6\n\t0\t7\t1\t8\nSSD\nM0\n0\t1\n2\t0\nM1\n0\t3\n4\t0\n"

func TestParallelFiles(t *testing.T) {
	in := open(t, save(t, "\xef\xbb\xbf# mine\r\n"+strings.NewReplacer("\n", " \r\n", "\t", "  ").Replace(twoMachines)))[0]
	if data := load(t, in).(*parallel.Instance); standardForm(t, in) != twoMachines || data.Setup(1, 0, 1) != 3 || data.Time(1, 0) != 7 || in.Feature("setup") != "4" {
		t.Errorf("read as %v\n%s", in.Features, standardForm(t, in))
	}
	expect.OK(t, os.WriteFile(in.Path, []byte(strings.Replace(twoMachines, "5", "9", 1)), 0o644))
	_, err := in.Load()
	expect.Error(t, err, "has changed")
	for _, c := range [][3]string{
		{"M1", "M2", `:9: expected "M1"`}, {"4\t0\n", "", `:10: the file ends`}, {"2\t2\t1", "1\t2\t1", `:4: expected "SSD"`},
		{"\t1\t8", "", ":4: job 2 of 2 has 2 numbers"}, {"2\t2\t1", "90000\t2\t1", ":1: .*limits"}, {"0\t3", "0\t-3", ":10: .*out of range"},
	} {
		_, err := Open(save(t, strings.Replace(twoMachines, c[0], c[1], 1)), Detect)
		expect.Error(t, err, c[2])
	}
}

func TestParallelSets(t *testing.T) {
	for name, size := range map[string]int{"parallel-small": 640, "parallel-large": 1000, "parallel-calibration": 200} {
		set, err := Set(name)
		if expect.OK(t, err); len(set) != size {
			t.Errorf("%s has %d instances, want %d", name, len(set), size)
		}
	}
	set, err := Generate(Recipe{Kind: "parallel", N: []int{30}, M: []int{40}, Setups: []int{49}, PerSize: 1})
	expect.OK(t, err)
	data := load(t, set[0]).(*parallel.Instance)
	times, setups := map[int]bool{}, map[int]bool{}
	for k := range 30 * 40 {
		times[data.Time(k%30, k/30)], setups[data.Setup(k/30, k%30, (k+1)%30)] = true, true
	}
	if len(times) != 99 || times[0] || len(setups) != 49 || setups[0] {
		t.Errorf("%d different times and %d different setups", len(times), len(setups))
	}
}

func TestReadSolution(t *testing.T) {
	for _, c := range []struct {
		text      string
		sequences int
		want      string
	}{
		{"3, 1,\n2\n", 1, "[[2 0 1]] 0"},
		{"[2 0 1]", 1, "[[2 0 1]] 0"},
		{`{"objective": 9, "sequence": [3, 1, 2]}`, 1, "[[2 0 1]] 9"},
		{"in: makespan 9 (best known 9, RPD 0.00)\nsequence: 3 1 2\nig: 5 iterations in 1.0 s of CPU time\n", 1, "[[2 0 1]] 0"},
		{"machine 1: 3 1\nmachine 2: -\nmachine 3: 2\n", 3, "[[2 0] [] [1]] 0"},
		{"2\r\n2 2 0\r\n1 1\r\n\r\nTotal makespan: 74\r\n2\r\n", 2, "[[2 0] [1]] 74"},
	} {
		s, err := ReadSolution(save(t, c.text), c.sequences)
		if got := fmt.Sprint(s.Sequences, " ", s.Objective); err != nil || got != c.want {
			t.Errorf("%q: %s, %v", c.text, got, err)
		}
	}
}
