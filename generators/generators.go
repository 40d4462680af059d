// Package generators provides instances: generated from a [Recipe], from a
// named [Set] such as Taillard's benchmark, or read from files with [Open].
//
// All three give a list of [Instance] values. These are light descriptions with
// a name, features and known bounds; the data itself is made or read by
// [Instance.Load], so a set may be far larger than memory. [File] and [Named]
// describe instances of any other problem, for a user's program or function.
//
// What differs from one built-in problem to the next is in one table, which
// [Problems] returns. A fault in a file is a [FileError], with its line.
package generators

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"hash"

	"github.com/doelab/doelab/solver"
)

// An Instance describes one instance of a set.
type Instance struct {
	Name string
	// Input is the kind of data, as in [solver.Problem].
	Input string
	// Features are its size, n and m, and whatever else varies within its set.
	Features []Feature
	// Checksum changes when the data does.
	Checksum string
	// Path is the file that holds this instance and no other, if there is one.
	Path string
	// BestKnown has the best published objective for each goal that has one.
	BestKnown map[string]float64

	load func() (solver.Instance, error)
	// cell is what a new instance like this one is generated from.
	cell cell
}

// A Feature is a property of an instance that can be analysed as a factor.
type Feature struct{ Name, Value string }

// Load generates or reads the data.
func (in Instance) Load() (solver.Instance, error) {
	if in.load == nil {
		return nil, fmt.Errorf("%s is not a scheduling instance", cmp.Or(in.Name, "the zero Instance"))
	}
	return in.load()
}

// Feature returns the value of a feature, or "".
func (in Instance) Feature(name string) string {
	for _, f := range in.Features {
		if f.Name == name {
			return f.Value
		}
	}
	return ""
}

// FeatureNames returns the names of the features.
func (in Instance) FeatureNames() []string {
	names := make([]string, len(in.Features))
	for i, f := range in.Features {
		names[i] = f.Name
	}
	return names
}

// checksum identifies data by its standard form, so that saving a file again
// with other spacing or line ends does not change it.
func checksum(data solver.Instance) string {
	h := sha256.New()
	_, _ = data.WriteTo(h) // a hash takes everything
	return spellSum(h)
}

func spellSum(h hash.Hash) string { return "sha256:" + hex.EncodeToString(h.Sum(nil)[:16]) }
