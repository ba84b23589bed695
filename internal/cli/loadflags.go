package cli

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/spf13/pflag"

	"github.com/mmdc-dev/matching-operator/api/v1alpha1"
	"github.com/mmdc-dev/matching-operator/internal/expression"
	"github.com/mmdc-dev/matching-operator/internal/words"
	"github.com/mmdc-dev/matching-operator/solver"
)

var (
	// namedValue is NAME=VALUE. No comparison in CEL starts that way.
	namedValue = regexp.MustCompile(`(?s)\A([\pL\pN_][\pL\pN_ ./()[\]%-]*)=([^=].*|)\z`)
	// bareWord is a column, or base.
	bareWord = regexp.MustCompile(`\A[\pL_][\pL\pN_ -]*\z`)
	// punctuatedWord may be a column such as "CPU (cores)", or CEL.
	punctuatedWord = regexp.MustCompile(`\A[\pL_][\pL\pN_ ./()[\]%-]*\z`)
	variable       = regexp.MustCompile(`\b(left|right|base)\b`)
)

// loadFlags state the loads of one side.
type loadFlags struct {
	side                           solver.Side
	amounts, mins, maxes, balanced []string
}

func (f *loadFlags) addTo(set *pflag.FlagSet, side solver.Side) {
	f.side = side
	flag := f.flag()
	set.StringArrayVar(&f.amounts, flag, nil, fmt.Sprintf("a sum over each %s point's pairs, as `[NAME=]AMOUNT`: a column of --%s, base, or CEL; may be repeated", side, 1-side))
	limit := " of a --" + flag + ", as `[NAME=]LIMIT`: a number, a quantity such as 64Gi, a column of --" + side.String() + ", or CEL"
	set.StringArrayVar(&f.mins, flag+"-min", nil, "the least"+limit)
	set.StringArrayVar(&f.maxes, flag+"-max", nil, "the most"+limit)
	set.StringArrayVar(&f.balanced, flag+"-balance", nil, "make the highest --"+flag+" of this `NAME` as low as can be found, before the cost")
}

func (f *loadFlags) flag() string { return f.side.String() + "-load" }

// loads returns what the flags say. A load without a name has that of its column.
func (f *loadFlags) loads() (loads []v1alpha1.Load, _ error) {
	for _, text := range f.amounts {
		name, value := splitName(text)
		if name == "" && isWord(value) {
			name = value
		}
		load := v1alpha1.Load{Name: cmp.Or(name, "load"), Amount: overColumn(value, 1-f.side)}
		if value == "" {
			return nil, fmt.Errorf("--%s %s has no amount", f.flag(), words.Quote(text))
		}
		if slices.ContainsFunc(loads, func(other v1alpha1.Load) bool { return other.Name == load.Name }) {
			return nil, fmt.Errorf("--%s has two loads named %s; name each, as in NAME=AMOUNT", f.flag(), words.Quote(load.Name))
		}
		loads = append(loads, load)
	}
	err := cmp.Or(
		f.setLimits(loads, "min", f.mins, func(l *v1alpha1.Load) *string { return &l.Min }),
		f.setLimits(loads, "max", f.maxes, func(l *v1alpha1.Load) *string { return &l.Max }))
	if err != nil {
		return nil, err
	}
	for _, name := range f.balanced {
		load, err := f.find(loads, "balance", name)
		if err != nil {
			return nil, err
		}
		load.Balance = true
	}
	for _, load := range loads {
		if load.Min == "" && load.Max == "" && !load.Balance {
			return nil, fmt.Errorf("--%s %s needs --%[1]s-min, --%[1]s-max or --%[1]s-balance", f.flag(), words.Quote(load.Name))
		}
	}
	return loads, nil
}

func (f *loadFlags) setLimits(loads []v1alpha1.Load, kind string, texts []string, field func(*v1alpha1.Load) *string) error {
	for _, text := range texts {
		name, value := splitName(text)
		load, err := f.find(loads, kind, name)
		switch {
		case err != nil:
			return err
		case value == "":
			return fmt.Errorf("--%s-%s %s has no limit", f.flag(), kind, words.Quote(text))
		case *field(load) != "":
			return fmt.Errorf("--%s-%s is given twice for %s", f.flag(), kind, words.Quote(load.Name))
		}
		*field(load) = overColumn(value, f.side)
	}
	return nil
}

// find returns the load of a name, which may be left out if there is only one.
func (f *loadFlags) find(loads []v1alpha1.Load, kind, name string) (*v1alpha1.Load, error) {
	i := slices.IndexFunc(loads, func(l v1alpha1.Load) bool { return l.Name == name || (name == "" && len(loads) == 1) })
	names := words.List(len(loads), len(loads), func(i int) string { return words.Quote(loads[i].Name) })
	switch {
	case i >= 0:
		return &loads[i], nil
	case len(loads) == 0:
		return nil, fmt.Errorf("--%s-%s needs --%[1]s", f.flag(), kind)
	case name == "":
		return nil, fmt.Errorf("--%s-%s must say which of %s it is for, as in NAME=LIMIT", f.flag(), kind, names)
	default:
		return nil, fmt.Errorf("--%s-%s: there is no --%[1]s named %[3]s, only %s", f.flag(), kind, words.Quote(name), names)
	}
}

func splitName(text string) (name, value string) {
	if found := namedValue.FindStringSubmatch(text); found != nil {
		return found[1], found[2]
	}
	return "", text
}

// isWord holds for base and for the name of a column. With punctuation, a name must be one
// that cannot be meant as CEL.
func isWord(value string) bool {
	if bareWord.MatchString(value) {
		return true
	}
	if !punctuatedWord.MatchString(value) || variable.MatchString(value) {
		return false
	}
	_, err := expression.CompileAmount(value, expression.Variables{Left: string(v1alpha1.SideLeft), Right: string(v1alpha1.SideRight)})
	return err != nil
}

// overColumn turns the name of a column of a side's table into CEL, and leaves all else as it is.
func overColumn(value string, side solver.Side) string {
	if value == "base" || !isWord(value) {
		return value
	}
	return fmt.Sprintf("quantity(%s.labels['%s'])", side, value)
}

func setEffort(field **float64) func(string) error {
	return func(text string) error {
		effort, err := parseFinite(text)
		if err != nil || effort <= 0 {
			return errors.New("must be a number above zero")
		}
		*field = &effort
		return nil
	}
}
