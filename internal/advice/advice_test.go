package advice_test

import (
	"errors"
	"fmt"
	"io/fs"
	"testing"

	"github.com/doelab/doelab/internal/advice"
)

func TestEachReaderGetsTheNameThatItCanUse(t *testing.T) {
	m := advice.New("use %v, %v or %v", advice.Failures.To("drop"), advice.Failures.To("60"), advice.Dir)
	want := map[advice.Spelling]string{
		advice.Go:    "use Options.Failures drop, Options.Failures 60 or RunOptions.Dir",
		advice.Flags: "use --failures drop, --failures 60 or --out",
		advice.Keys:  `use the [analysis] key failures = "drop", the [analysis] key failures = 60 or --out`,
	}
	for spelling, sentence := range want {
		if got := m.In(spelling); got != sentence {
			t.Errorf("got %q, want %q", got, sentence)
		}
	}
}

func TestAnErrorKeepsItsRemedyUnderAnyWrapping(t *testing.T) {
	// The user's own text looks like an option, and must stay as it is.
	inner := advice.Errorf("%s: %v; use %v", "RunOptions.Dir.csv", fs.ErrExist, advice.Dir)
	err := fmt.Errorf("100%% of a: %w (b)", errors.Join(errors.New("first"), inner))

	m := advice.Of(err)
	const want = "100% of a: first\nRunOptions.Dir.csv: file already exists; use --out (b)"
	if got := m.In(advice.Flags); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if m.String() != err.Error() || len(m.Remedies) != 1 || !errors.Is(err, fs.ErrExist) {
		t.Errorf("%q with the remedies %v is not the error %q", m, m.Remedies, err)
	}
}

func TestSentencesOfTheCallersOwnStand(t *testing.T) {
	known := []advice.Message{advice.Text("taken away"), advice.New("use %v", advice.Dir)}
	got := advice.Behind([]string{"mine", known[1].String()}, known)
	if len(got) != 2 || got[0].In(advice.Flags) != "mine" || got[1].In(advice.Flags) != "use --out" {
		t.Errorf("got %v", got)
	}
}

func TestOneCauseInTwoDirectoriesIsARepeat(t *testing.T) {
	skewed := func(factor, dir string, remedy advice.Remedy) advice.Message {
		return advice.New("%s is skewed; try %v", factor, remedy).Through("doelab analyze "+dir, advice.Flags)
	}
	first := skewed("d", "x", advice.Transform.To("log"))
	if got := first.In(advice.Flags); got != "d is skewed; try doelab analyze x --transform log" {
		t.Errorf("got %q", got)
	}
	if !first.Repeats(skewed("T", "y", advice.Transform.To("log"))) {
		t.Error("the same cause and remedy are no repeat")
	}
	otherCause := advice.New("the variances differ; try %v", advice.Transform.To("log"))
	if first.Repeats(skewed("d", "x", advice.Transform.To("rank"))) || first.Repeats(otherCause) {
		t.Error("another remedy or another cause is a repeat")
	}
}
