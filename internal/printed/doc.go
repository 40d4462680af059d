// Package printed reads numbers as programs print them.
//
// Digits with marks between them may be one number or several: 1,053 is a thousand and
// fifty-three, a little over one, or two fields. A [Notation] settles that. Without one, the
// likeliest reading is taken, and a [Doubt] has the others unless the line rules them out.
// Fields of a CSV line stay fields, and so do numbers with a space between them.
package printed
