package generators

import (
	"sync"

	"github.com/doelab/doelab/solver"
)

// cacheBytes is what a Cache keeps at most.
const cacheBytes = 256 << 20

// A Cache keeps loaded instances until it is full, and loads the others anew
// each time: runs come in random order, so no instance is likelier than another
// to be wanted next. The zero Cache is ready, and it is safe for concurrent use.
type Cache struct {
	mu    sync.Mutex
	kept  map[string]func() (solver.Instance, error)
	bytes int
}

// Load is [Instance.Load] through the cache.
func (c *Cache) Load(in Instance) (solver.Instance, error) {
	if c == nil || in.cell.kind == nil {
		// A [File] or a [Named] instance keeps its own data, and its checksum does not identify that.
		return in.Load()
	}
	c.mu.Lock()
	load, ok := c.kept[in.Checksum]
	if !ok {
		if load = in.Load; c.bytes+in.cell.bytes() <= cacheBytes {
			if c.kept == nil {
				c.kept = map[string]func() (solver.Instance, error){}
			}
			load = sync.OnceValues(load)
			c.kept[in.Checksum], c.bytes = load, c.bytes+in.cell.bytes()
		}
	}
	c.mu.Unlock()
	return load()
}
