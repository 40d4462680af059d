// Package plots draws the figures of a calibration, fit for a journal: legible
// at column width, safe for colour-blind readers and readable in grey.
//
// Making a figure and drawing it are separate steps. Each function returns a
// [Figure] that knows its data and has default labels. Change those or its size if
// you like; [Figure.Save] or [Figure.Write] then lays it out, wrapping and turning
// long names to fit, as PNG, SVG or PDF.
//
// # Which figure
//
//   - What matters, and which level is best: [FRatios], [Means] and
//     [CriticalDifference] draw what package anova returns.
//   - How a factor's effect differs between experiments: [SideBySide].
//   - How the values are spread at each level: [Box] and [ECDF].
//   - How near each level comes to the best, instance by instance: [Profile].
//   - How a response varies with two numbers: [Contour].
//   - Whether the model's assumptions hold: [QQ] and [Residuals].
//   - What a solver did: [Convergence] and [Gantt].
//
// # Bad arguments
//
// These functions never panic or return nil. Given arguments that cannot be drawn,
// such as slices of unequal length, they return a figure that holds the fault, and
// Save and Write return it. So there is one error to check:
//
//	err := plots.Box(factor, values, "RPD (%)").Save("box.pdf")
//
// A value beyond ±1e300 counts as infinite.
package plots
