package generators

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/solver/flowshop"
)

func describedFile(t *testing.T, text string, layout Layout) Instance {
	t.Helper()
	path := filepath.Join(t.TempDir(), "shop.txt")
	expect.OK(t, os.WriteFile(path, []byte(text), 0o600))
	in, err := FileWithLayout(path, layout)
	expect.OK(t, err)
	return in
}

func TestFilesAndNamesLoadLazily(t *testing.T) {
	const square = "2 2\n1 2\n3 4\n"
	var cache Cache
	for _, c := range []struct {
		in   Instance
		want int // the time of the first job on the second machine
	}{
		{describedFile(t, square, JobRows), 2},
		{describedFile(t, square, MachineRows), 3},
		{Named("ta001"), 79}, // Taillard (1993)
		{Named("ta002"), 59},
	} {
		data, err := cache.Load(c.in)
		expect.OK(t, err)
		if got := data.(*flowshop.Instance).Time(0, 1); got != c.want || c.in.Input != "" || c.in.Features != nil {
			t.Errorf("%+v has the time %d, want %d", c.in, got, c.want)
		}
		if again, _ := c.in.Load(); again != data {
			t.Errorf("%s was loaded twice", c.in.Name)
		}
	}

	changed := describedFile(t, square, JobRows)
	expect.OK(t, os.WriteFile(changed.Path, []byte("2 1\n1\n2\n"), 0o600))
	for want, in := range map[string]Instance{
		"only a name":       Named("berlin52"),
		"holds 2 instances": describedFile(t, square+"next\n"+square, JobRows),
		"no instance here":  describedFile(t, "some prose\n", Detect),
		"has changed":       changed,
	} {
		_, err := in.Load()
		expect.Error(t, err, want)
	}

	_, err := describedFile(t, "\n"+square, Detect).Load()
	if fault, ok := errors.AsType[*FileError](err); !ok || fault.Line != 2 {
		t.Errorf("got %v, want a FileError at line 2", err)
	}
}
