package spec

import "slices"

// ChosenAlgorithms returns each place that decides some treatment's algorithm. With
// configurations, there is an entry for each of them.
func (f *File) ChosenAlgorithms() []Setting {
	general := slices.DeleteFunc(f.Settings(), func(s Setting) bool {
		return s.Name != AlgorithmKey || s.Configuration != nil || s.InRule
	})
	if len(general) == 0 {
		general = []Setting{{Name: AlgorithmKey, Value: f.Solver.Algorithm, At: f.At("solver", AlgorithmKey)}}
	}
	if f.Configurations == nil {
		return general
	}
	var chosen []Setting
	for i, c := range f.Configurations {
		for _, s := range general {
			s.Configuration = c
			if own := c[AlgorithmKey]; own != "" {
				s.Value = own
				s.At = f.ItemAt(i, "configurations").At(AlgorithmKey)
			}
			chosen = append(chosen, s)
		}
	}
	return chosen
}
