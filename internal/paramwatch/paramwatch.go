// Package paramwatch turns a bad read of a parameter into an error.
//
// The accessors of solver.Values return no error, and their receiver is a plain
// map with no room for one. So whoever hands a map to a search calls [Watch]
// first, an accessor that finds no usable value calls [Missing] or [Unusable],
// and the watch's stop function returns the first such fault. Maps are told
// apart by identity. A read that succeeds never comes here.
//
// There is no plainer place for the fault. A key in the map would show to code that
// ranges over it, and would make reads from several goroutines a race. A panic would end
// the program if the read is in a goroutine of the search's own, or outside any run.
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
	// watches has each open watch by the address of its map.
	watches = map[uintptr]*watch{}
)

func address(values map[string]string) uintptr { return reflect.ValueOf(values).Pointer() }

// Watch notes bad reads of values until stop is called, which returns the first.
// The names in inactive are absent on purpose, and reading one is no fault.
// Each run must have a map of its own, which is not nil.
func Watch(values map[string]string, inactive []string) (stop func() error) {
	w := &watch{values: values, inactive: inactive}
	mu.Lock()
	defer mu.Unlock()
	watches[address(values)] = w

	return func() error {
		mu.Lock()
		defer mu.Unlock()
		delete(watches, address(values))
		return w.fault
	}
}

// Missing notes a read of a name that values lacks. It reports whether the name
// is inactive, and so no fault.
func Missing(values map[string]string, name string) (inactive bool) {
	mu.Lock()
	defer mu.Unlock()
	w := watches[address(values)]
	inactive = w != nil && slices.Contains(w.inactive, name)
	if w != nil && !inactive && w.fault == nil {
		known := append(slices.Sorted(maps.Keys(values)), w.inactive...)
		w.fault = fmt.Errorf("it read the parameter %q, which does not exist; %s", name, suggest.Hint(name, known))
	}
	return inactive
}

// Unusable notes a read of a value that is not what was wanted, as in "a number".
func Unusable(values map[string]string, name, wanted string) {
	mu.Lock()
	defer mu.Unlock()
	if w := watches[address(values)]; w != nil && w.fault == nil {
		w.fault = fmt.Errorf("it read %s = %q as %s, which that is not; for the text, index the map",
			name, values[name], wanted)
	}
}
