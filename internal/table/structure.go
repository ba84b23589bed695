package table

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

func hasDigit(cell string) bool { return strings.ContainsFunc(cell, unicode.IsDigit) }

// inSeries reports whether a name differs from another only in its digits, as "t1" from "t2".
func inSeries(name string, others []string) bool {
	stem := func(name string) string {
		return strings.Map(func(r rune) rune {
			if unicode.IsDigit(r) {
				return -1
			}
			return r
		}, name)
	}
	own := stem(name)
	return hasDigit(name) && slices.ContainsFunc(others, func(other string) bool { return other != name && hasDigit(other) && stem(other) == own })
}

// numbersOf reads cells whatever their decimal mark, to judge a layout by. One that is no number is NaN.
func numbersOf(cells []string) []float64 {
	numbers := make([]float64, len(cells))
	for i, cell := range cells {
		numbers[i] = math.NaN()
		text := tidy(cell)
		mark, ok := markOf(text)
		if mark == ambiguousMark {
			mark = text[strings.IndexAny(text, ".,")]
		}
		if value, err := strconv.ParseFloat(plainNumber(text, mark), 64); ok && err == nil {
			numbers[i] = value
		}
	}
	return numbers
}

func isInteger(v float64) bool { return v == math.Trunc(v) }

func all[T any](values []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(values, func(v T) bool { return !holds(v) })
}

// consecutive reports whether there are two or more whole numbers, each one above the last.
func consecutive(numbers []float64) bool {
	for i, v := range numbers {
		if !isInteger(v) || v != numbers[0]+float64(i) {
			return false
		}
	}
	return len(numbers) > 1
}

// distinct reports whether all are numbers, and no two the same.
func distinct(numbers []float64) bool {
	return !slices.ContainsFunc(numbers, math.IsNaN) && len(slices.Compact(slices.Sorted(slices.Values(numbers)))) == len(numbers)
}

// columnOf returns one cell of each row, which is empty where the row is short.
func columnOf(rows []sampledRow, column int) []string {
	cells := make([]string, len(rows))
	for i, r := range rows {
		if column < len(r.cells) {
			cells[i] = r.cells[column]
		}
	}
	return cells
}
