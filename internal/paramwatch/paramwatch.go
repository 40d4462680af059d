// Package paramwatch turns a bad read of a parameter into an error.
//
// The accessors of solver.Values return no error, and their receiver is a plain
// map with no room for one. So whoever hands a map to a search calls [Watch]
// first, an accessor that finds no usable value calls [Missing] or [Unusable],
// and the watch's stop function returns the first such fault. Maps are told
// apart by identity. A read that succeeds never comes here.
package paramwatch

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"sync"

	"github.com/doelab/doelab/internal/suggest"
)

type watch struct {
	// values keeps the map alive, so that no other map takes its address.
	values   map[string]string
	inactive []string
	fault    error
}

var (
	mu sync.Mutex
	// watches has the open watches by the address of their map.
	watches = map[uintptr][]*watch{}
)

func address(values map[string]string) uintptr { return reflect.ValueOf(values).Pointer() }

// Watch notes bad reads of values until stop is called, which returns the first.
// The names in inactive are absent on purpose, and reading one is no fault.
//
// Give each run a map of its own: all the watches of one map hear of every
// fault. A nil map has no identity and is not watched; use an empty one.
func Watch(values map[string]string, inactive []string) (stop func() error) {
	if values == nil {
		return func() error { return nil }
	}
	w := &watch{values: values, inactive: inactive}
	key := address(values)
	mu.Lock()
	defer mu.Unlock()
	watches[key] = append(watches[key], w)

	return func() error {
		mu.Lock()
		defer mu.Unlock()
		watches[key] = slices.DeleteFunc(watches[key], func(other *watch) bool { return other == w })
		if len(watches[key]) == 0 {
			delete(watches, key)
		}
		return w.fault
	}
}

// Missing notes a read of a name that values lacks. It reports whether the name
// is inactive, and so no fault.
func Missing(values map[string]string, name string) (inactive bool) {
	mu.Lock()
	defer mu.Unlock()
	for _, w := range watches[address(values)] {
		switch {
		case slices.Contains(w.inactive, name):
			inactive = true
		case w.fault == nil:
			known := append(slices.Sorted(maps.Keys(values)), w.inactive...)
			w.fault = fmt.Errorf("it read the parameter %q, which does not exist; %s", name, suggest.Hint(name, known))
		}
	}
	return inactive
}

// Unusable notes a read of a value that is not what was wanted, as in "a number".
func Unusable(values map[string]string, name, wanted string) {
	mu.Lock()
	defer mu.Unlock()
	for _, w := range watches[address(values)] {
		if w.fault == nil {
			w.fault = fmt.Errorf("it read %s = %q as %s, which that is not; for the text, index the map",
				name, values[name], wanted)
		}
	}
}
