// Package printed reads numbers as programs print them.
package printed
