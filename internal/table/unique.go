package table

import (
	"errors"
	"fmt"
	"strconv"
)

var errRepeated = errors.New("every point needs a name of its own")

// uniqueNames finds, as the rows go by, the names that stand in more than one.
type uniqueNames struct {
	column int
	advice string
	first  map[string]int
	// repeats holds the rows of each of repeated.
	repeats  map[string][]int
	repeated []string
}

// noteName takes the name of the current row.
func (s *sheet) noteName(column int, name string) {
	u := &s.unique
	if u.first == nil {
		u.column, u.first, u.repeats = column, map[string]int{}, map[string][]int{}
	}
	earlier, taken := u.first[name]
	switch {
	case !taken:
		u.first[name] = s.row
	case u.repeats[name] == nil:
		u.repeated, u.repeats[name] = append(u.repeated, name), []int{earlier, s.row}
	default:
		u.repeats[name] = append(u.repeats[name], s.row)
	}
}

// enough reports whether the reading has gone far enough past a repeat to name others like it.
func (u *uniqueNames) enough(row int) bool {
	const lookAhead = 10_000
	return u.repeated != nil && row > u.repeats[u.repeated[0]][1]+lookAhead
}

func (u *uniqueNames) fault(s *sheet) error {
	if u.repeated == nil {
		return nil
	}
	return s.faultAt(u.repeats[u.repeated[0]][1], u.column, "%w, but these repeat: %s%s", errRepeated,
		list(len(u.repeated), func(i int) string {
			at := u.repeats[u.repeated[i]]
			return fmt.Sprintf("%s (rows %s)", quote(u.repeated[i]), list(len(at), func(j int) string { return strconv.Itoa(at[j]) }))
		}), u.advice)
}
