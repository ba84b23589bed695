package report

import (
	"regexp"
	"strings"
)

var (
	// leadingField is the path with which a message about a table starts.
	leadingField = regexp.MustCompile(`\Aspec\.(?:cost\.)?(left|right|matrix|pairs|choices|forbid|require)(?:\.pointsFrom|From)\[\d+\](\.configMap\.columns)?: `)
	// quotedText is a user's, and stays as it is.
	quotedText = regexp.MustCompile(`"(?:[^"\\]|\\.)*"`)
	// loadField is a load, or a field of one.
	loadField = regexp.MustCompile(`spec\.(left|right)\.loads\[\d+\](?:\.(?:amount|name|(min|max)))?`)

	columnFlags = map[string]string{"pairs": "--pair-columns", "choices": "--choice-columns", "forbid": "--forbid-columns", "require": "--require-columns"}
)

// flagWords holds pairs of a field's words and a flag's, the longer first. SIDE is that of the table.
var flagWords = []string{
	"set spec.onInfeasible to BestEffort", "add --best-effort",
	"with spec.onInfeasible set to BestEffort, status.shortfalls says whose", "--best-effort shows whose",
	"set spec.cost.metric to Haversine", "add --metric Haversine",
	"set spec.cost.ignoreUnknown", "add --ignore-unknown",
	"give the table in spec.cost.matrixFrom", "give the table with --matrix", "give it in spec.cost.matrixFrom", "give it with --matrix",
	"give it in spec.cost.pairsFrom", "give it with --pairs",
	"give costs in spec.cost by matrix, pairs, default or expression", "give costs with --matrix, --pairs, --choices, --default-cost or --cost-expression",
	"list it in spec.forbid and give it an ordinary cost", "write NA for its cost",
	"configMap.nameColumns", "--SIDE-name-columns", "configMap.nameColumn", "--SIDE-name-column",
	"configMap.coordinateColumns", "--SIDE-coordinate-columns",
	"configMap.demandColumn", "--SIDE-demand-column", "configMap.capacityColumn", "--SIDE-capacity-column",
	"configMap.skipMissingCoordinates", "--skip-missing-coordinates", "configMap.columns", "COLUMNS",
	"spec.cost.matrixFrom", "--matrix", "spec.cost.pairsFrom", "--pairs", "spec.cost.choicesFrom", "--choices",
	"spec.cost.maxDistance", "--max-distance", "spec.cost.decimals", "--decimals", "spec.cost.default", "--default-cost",
	"spec.cost.expression", "--cost-expression", "spec.cost.metric", "--metric", "spec.cost: ", "", "spec: ", "",
	"spec.forbidFrom", "--forbid", "spec.forbid", "--forbid", "spec.requireFrom", "--require", "spec.require", "--require",
	"spec.allow", "--allow", "spec.timeout", "--timeout", "spec.maxPerPair", "--max-per-pair",
	"spec.onInfeasible: FairShare", "--fair-share", "spec.objective", "--objective", "spec.effort", "--effort",
}

// InFlags rewords a message for someone who gave tables and flags, and so has no spec.
// ownBounds says of each side whether its table has bounds, which its flags do not override.
func InFlags(message string, ownBounds [2]bool) string {
	table := ""
	if found := leadingField.FindStringSubmatch(message); found != nil {
		table, message = found[1], message[len(found[0]):]
		if found[2] != "" {
			message = columnFlags[table] + " " + message
		}
	}
	var pairs []string
	for i, side := range []string{"left", "right"} {
		for _, bound := range []string{"demand", "capacity"} {
			flag := "--" + side + "-" + bound
			setting := flag
			if ownBounds[i] {
				setting = "the " + bound + " in the table of --" + side + " or with " + flag
			}
			pairs = append(pairs, "the "+bound+" in spec."+side, setting, "spec."+side+"."+bound, flag)
		}
		pairs = append(pairs, "spec."+side+".balance", "--"+side+"-balance", "spec."+side+".loads", "--"+side+"-load")
		pairs = append(pairs, "spec."+side+".pointsFrom[].configMap.nameColumn", "--"+side+"-name-column", "to spec."+side, "to --"+side, "spec."+side, "the "+side+" side")
	}
	specific := strings.NewReplacer("SIDE", table, "COLUMNS", columnFlags[table])
	for _, text := range flagWords {
		pairs = append(pairs, specific.Replace(text))
	}
	replacer := strings.NewReplacer(pairs...)
	reword := func(text string) string { return replacer.Replace(loadField.ReplaceAllStringFunc(text, loadFlag)) }
	var text strings.Builder
	end := 0
	for _, quoted := range quotedText.FindAllStringIndex(message, -1) {
		text.WriteString(reword(message[end:quoted[0]]) + message[quoted[0]:quoted[1]])
		end = quoted[1]
	}
	return text.String() + reword(message[end:])
}

func loadFlag(field string) string {
	found := loadField.FindStringSubmatch(field)
	return strings.TrimSuffix("--"+found[1]+"-load-"+found[2], "-")
}
