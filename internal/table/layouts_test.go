package table

import (
	"errors"
	"strings"
	"testing"
)

// layout is a table, how it must read as clean CSV or else the start of its error,
// and a part of its one warning. Semicolons stand for the ends of clean lines.
type layout struct{ text, want, warning string }

func checkLayouts[T Table](t *testing.T, read func(File) (T, error), layouts []layout) {
	t.Helper()
	for _, l := range layouts {
		table, err := read(file(l.text))
		if err != nil {
			if !strings.HasPrefix(l.want, "t.csv") || !strings.HasPrefix(err.Error(), l.want) {
				t.Errorf("%q:\ngot  %v\nwant %s", l.text, err, l.want)
			}
			continue
		}
		var got []string
		for line := range table.Lines() {
			got = append(got, strings.TrimSpace(string(line)))
		}
		warnings := strings.Join(table.Read().Warnings, "\n")
		if joined := strings.Join(got, ";"); joined != l.want || !strings.Contains(warnings, l.warning) || (warnings == "") != (l.warning == "") {
			t.Errorf("%q:\ngot  %s, %q\nwant %s, %q", l.text, joined, warnings, l.want, l.warning)
		}
	}
}

func TestMatrixLayouts(t *testing.T) {
	const bare, either = ",1,2;1,4,1.5;2,2,7", "numbers could be either"
	checkLayouts(t, func(f File) (*Matrix, error) { return ReadMatrix(f, CostOptions{}, Limits{}) }, []layout{
		{"4,1.5\n2,7", bare, ""},
		{"  4.0e+00   1.5e+00 \n  2.0e+00   7.0e+00\n", bare, ""},
		{"# made today\n4;1,5\n2;7", bare, ""},
		{"4,,\n1,2,3", ",1,2,3;1,4,,;2,1,2,3", ""},
		{"Inf,2\nNA,#N/A", ",1,2;1,NA,2;2,NA,NA", ""},
		{"1,2,3\n2,1,3\n3,2,1", ",1,2,3;1,1,2,3;2,2,1,3;3,3,2,1", ""},
		{"0,1,2\n5,6,7\n4,4,1\n2,8,3", ",0,1,2;1,5,6,7;2,4,4,1;3,2,8,3", either},
		{",5,3\n4,,8\n6,2,", ",1,2,3;1,,5,3;2,4,,8;3,6,2,", ""},
		{",5,3\n5,,8\n3,8,", ",1,2,3;1,,5,3;2,5,,8;3,3,8,", either},
		{",1,2\n1,,8\n2,8,", ",1,2;1,,8;2,8,", ""},
		{"about 4,7,5\n2,8,1", "name,7,5;2,8,1", either},
		{",101,205\n17,1,8\n40,8,2", "name,101,205;17,1,8;40,8,2", ""},

		{",,,\n,,p,q\n,a,1,2\n,b,3,4", ",p,q;a,1,2;b,3,4", ""},
		{",who,p,q\n0,a,1,2\n1,b,3,4", ",p,q;a,1,2;b,3,4", ""},
		{"task,p,q\nworker,,\na,1,2\nb,3,4", ",p,q;a,1,2;b,3,4", ""},
		{"worker,task,cost\n1,7,2", ",task,cost;1,7,2", "looks like pairs"},
		{",p,q,Min\na,1,2,1\nb,4,2,2\nc,3,9,3", ",p,q,Min;a,1,2,1;b,4,2,2;c,3,9,3", "column of extremes"},
		{",Kennung,p\na,101,2\nb,102,2\nc,103,9", ",Kennung,p;a,101,2;b,102,2;c,103,9", "identifiers"},
		{"V1,V2\n4,1\n2,7", ",V1,V2;1,4,1;2,2,7", ""},
		{"# p,q\n4.5,1\n4.5,7", ",p,q;1,4.5,1;2,4.5,7", ""},
		{"sand,lime\n4,1\n2,7", ",sand,lime;1,4,1;2,2,7", either},
		{"Student ID,sand,lime\n4,1,2\n2,7,1\n9,1,1", ",sand,lime;4,1,2;2,7,1;9,1,1", ""},
		{"crew,sand,lime\n1040,1,2\n1017,7,1\n1022,1,1", ",sand,lime;1040,1,2;1017,7,1;1022,1,1", ""},
		{"w1,4,1\nw2,2,7", "name,1,2;w1,4,1;w2,2,7", ""},
		{"ana,4,1\nben,2,7", "name,1,2;ana,4,1;ben,2,7", either},
		{"crew,2030,2035\nana,2,7", "name,2030,2035;ana,2,7", ""},
		{"\"p\" \"q\"\n\"a\" 1 2\n\"b\" 3 NA", ",p,q;a,1,2;b,3,NA", ""},
		{"p,q\na,1,2\nb,3,4", ",p,q;a,1,2;b,3,4", "lacking its corner"},
		{"name,p\na,1,5\nb,2,5", "t.csv, row 2: the row has 3 cells", ""},

		{",p,q,Moyenne\na,1,2,1.5\nb,4,2,3", `t.csv, row 1, column "Moyenne": this looks like a column of means`, ""},
		{",Gesamt,p,q\na,3,1,2\nb,6,4,2", `t.csv, row 1, column "Gesamt": this looks like a column of totals`, ""},
		{",p,q,Σ\na,1,2,3\nb,4,2,6", ",p,q,Σ;a,1,2,3;b,4,2,6", "looks like a column of totals"},
		{",p,q\na,1,2\nb,4,2\nseats,1,3", ",p,q;a,1,2;b,4,2;seats,1,3", `"seats" was read as a point`},
		{",t1,t2,t3\nEva,1,2,3\nMax,2,4,6", ",t1,t2,t3;Eva,1,2,3;Max,2,4,6", ""},
		{",p,q,r\na,1,1,1\nb,2,2,2", ",p,q,r;a,1,1,1;b,2,2,2", ""},
	})
}

func TestPairLayouts(t *testing.T) {
	const want = "left,right,cost;a,p,4;b,q,1"
	checkLayouts(t, func(f File) (*Pairs, error) { return ReadPairs(f, CostOptions{}, Limits{}) }, []layout{
		{"a p 4\nb q 1", want, ""},
		{"0,1,2\na,p,4\nb,q,1", want, ""},
		{"\"x\" \"y\" \"v\"\n\"1\" a p 4\n\"2\" b q 1", want, ""},
		{"a,p,4\nb,q,1\nTotal,All,5", "t.csv, row 3, column 1: this looks like a row of totals", ""},
		{"who,minutes,tour\na,4,201", "left,right,cost;a,4,201", "looks like costs"},
		{"name,x,y\na,4,2\nb,3,1", "left,right,cost;a,4,2;b,3,1", "if this is a matrix"},
		{"who,what,cost,team\na,p,4,x\nb,q,1,y", want, ""},
		{"who,what,note,cost\na,p,x,4\nb,q,y,1", want, ""},
		{"from,to,km in 2030\na,p,4\nb,q,1", want, ""},
		{"# from,to,km\na,p,4\n# a,q,0\nb,q,1", want, ""},
		{"nr,who,what,cost\n7,a,p,4\n8,b,q,1", want, "numbers the rows"},
		{"who,what,team,cost\na,p,x,4\nb,q,y,1", want, `"who" matched with "what"`},
		{"from,to,2030\na,p,4\nb,q,1", want, "read as a header"},
		{"a,p,4\nb,q,1\n// b,p,0", want + ";\"// b\",p,0", "starts like a comment"},
		{"#a,p,4\n#b,q,1", "left,right,cost;\"#a\",p,4;\"#b\",q,1", ""},
		{"0.5,7,1\n0.25,8,2", "left,right,cost;0.5,7,1;0.25,8,2", "looks like costs"},
		{"a,p,NA\nb,q,inf", "left,right,cost;a,p,;b,q,", ""},
		{"nr,who,what,hours\n1,a,p,4\n2,b,q,1", `t.csv, row 1, column "hours": the costs could be here or in "what"; name the columns of left, right and cost with configMap.columns, which may be "who", "what" and "hours"`, ""},
		{"1,a,p,4\n2,b,q,1", "t.csv, row 1", ""},
		{"w1,t1,high\nw2,t2,1", "t.csv, row 1: this names a point", ""},
		{",p,q\na,1,2", "t.csv, row 1, column 1: the name is missing; if this is a matrix", ""},
	})
	for columns, layouts := range map[string][]layout{
		"2,3,1":        {{"4,a,p,x\n1,b,q,y", want, ""}, {"km,from,to\n4,a,p\n1,b,q", want, ""}, {"a,p\nb,q", "t.csv, row 1: there is no column 3", ""}},
		"Who,3,2030":   {{"Title\nwho,2030,what\na,4,p\nb,1,q", want, ""}, {"whom,2030,what\na,4,p", `t.csv, row 1: there is no column "Who"`, ""}},
		"who,who,cost": {{"who,what,cost", `t.csv, row 1, column "who": configMap.columns names this twice`, ""}},
	} {
		checkLayouts(t, func(f File) (*Pairs, error) {
			return ReadPairs(f, CostOptions{Columns: strings.Split(columns, ",")}, Limits{})
		}, layouts)
	}
}

func TestChoiceLayouts(t *testing.T) {
	const header = "name,choice 1,choice 2;"
	const want = header + "ana,maps,bees;ben,bees"
	checkLayouts(t, func(f File) (*Choices, error) { return ReadChoices(f, CostOptions{}, oneOf(), Limits{}) }, []layout{
		{"ana,maps,bees\nben,bees", want, ""},
		{"ben,bees\nana,maps,bees", header + "ben,bees;ana,maps,bees", ""},
		{"Schüler;Erstwunsch;Zweitwunsch\nana;maps;bees\nben;bees;-", want, ""},
		{"student,1,2\nana,maps,bees\nben,bees,", want, ""},
		{"student,choices\nana,maps,bees\nben,bees", want, ""},
		{"Timestamp,Email Address,Your name,2nd choice,1st choice,Comments\n1/5/2030 9:00:01,a@example.org,ana,bees,maps,hi\n1/5/2030 9:10:44,b@example.org,ben,,bees,", want, ""},
		{"Zeitstempel,Wer?,A,B\n05.01.2030 09:00,ana,maps,bees\n05.01.2030 09:10,ben,bees,", want, "read as a header"},
		{"2030-01-05,ana,maps,bees\n2030-01-06,ben,bees,", want, ""},
		{"ID,Start time,Name,Rank the projects\n1,1/5/30 9:00,ana,maps;bees;\n2,1/5/30 9:10,ben,bees;", want, ""},
		{"choice 2,choice 1,who\nbees,maps,ana\n,bees,ben", want, ""},
		{"name,Which do you like most?,What is your second choice?\nana,maps,bees\nben,bees,", want, ""},
		{"name,Class,First choice,Otherwise\nana,7a,maps,bees\nben,7b,bees,", want, ""},
		{"name,First choice,Otherwise\nana,maps,bees", header + "ana,maps", "not read as a choice"},
		{"name,ranking\nana,maps > bees\nben,['bees']", want, ""},
		{"name,ranking\nana,\"maps, bees\"\nben,bees", want, "read as a ranking"},
		{"1,ana,maps\n2,ben,maps", header + "1,ana,maps;2,ben,maps", "read as first choices"},
		{"s1,7,3\ns2,4,9", header + "s1,7,3;s2,4,9", ""},
		{"name,first,second,third\nana,maps,,maps\nben,,bees\ncy", header + "ana,maps;ben,,bees;cy,", "chosen twice"},
		{"name,maps,bees\na,1,2\nb,2,1\nc,1,2", header + "a,1,2;b,2,1;c,1,2", "if they are ranks"},
		{"name,pref1\nana,maps\nana,bees", `t.csv, row 3, column "name": every point needs a name of its own`, ""},
	})
}

func TestPairListLayouts(t *testing.T) {
	const want = "left,right;a,p"
	checkLayouts(t, func(f File) (*PairList, error) {
		return ReadPairList(f, CostOptions{Headings: [2]string{"Paper", "Reviewer"}}, oneOf("a", "p", "q"), Limits{})
	}, []layout{
		{"a,p\na,p", want, ""},
		{"paper,reviewer,reason\na,p,same lab", want, ""},
		{"id,reviewer,paper\n1,p,a", want, ""},
		{"who,conflict 1,conflict 2\na,p,q", want, "names points but was not read"},
		{"right,left\np,a", want, ""},
		{"paper,reviewer", "left,right", ""},
		{"zed,ivy", "left,right", "names no point"},
		{"paper,reviewer,conflict\na,p,no", want, "even where this column says no"},
		{",p,q\na,1,0", "t.csv, row 1, column 1: this looks like a matrix", ""},
	})
}

func TestPointLayouts(t *testing.T) {
	reader := func(opts PointOptions) func(File) (*Points, error) {
		opts.Uses = oneOf("limit")
		return func(f File) (*Points, error) { return ReadPoints(f, opts, Limits{}) }
	}
	checkLayouts(t, reader(PointOptions{}), []layout{
		{"# saved on 3 May, by ops\nname,x\na,1\n# b,2", "name,x;a,1", ""},
		{"# site,x\na,1", "\"# site\",x;a,1", ""},
		{"name,x\n#1,1\na,2\nb,3", "name,x;#1,1;a,2;b,3", ""},
		{"name,x,maxPapers\na,1,3", "name,x,maxPapers;a,1,3", "configMap.capacityColumn"},
		{"name,x,Bedarf\na,1,3", "name,x,Bedarf;a,1,3", "configMap.demandColumn"},
		{"name,miejsca\na,3\nb,3", "name,miejsca;a,3;b,3", "configMap.capacityColumn"},
		{"name,price\na,20\nb,30", "name,price;a,20;b,30", ""},
		{"name,limit\na,3\nb,3", "name,limit;a,3;b,3", ""},
		{"name,x,max speed\na,1,3.5", "name,x,max speed;a,1,3.5", ""},
		{"ana,red\nben,red", "ana,red;ben,red", "looks like a point"},
		{"name,capacity\na,1\nb,2\nGesamt,3", `t.csv, row 4, column "name": this looks like a row of totals`, ""},
		{`{"type": "FeatureCollection"}`, "t.csv: this is JSON", ""},
	})
	checkLayouts(t, reader(PointOptions{HasCapacity: true}), []layout{{"name,seats\na,30", "name,seats;a,30", ""}})
	checkLayouts(t, reader(PointOptions{NameColumns: []string{"town", "state"}, DemandColumn: "n", CapacityColumn: "n"}), []layout{
		{"town,state,n\nSalem,OR,2\nSalem,MA,1", `"town, state",n,town,state;"Salem, OR",2,Salem,OR;"Salem, MA",1,Salem,MA`, ""},
	})
	checkLayouts(t, reader(PointOptions{CoordinateColumns: []string{"Lng", "Lat"}, Geographic: true, NeedCoordinates: true, SkipUnplaced: true}), []layout{
		{"name,lng,lat\na,1,2\nb,,\nc,NA,3", "name,lat,lng;a,2,1", ""},
	})
}

// The damage at the end would be reported if the reader got that far.
func TestFaultNearTheTopEndsTheReading(t *testing.T) {
	long := func(header, row string) File {
		zipped := zip(t, header+strings.Repeat(row, 1<<20))
		return file(zipped[:len(zipped)-4])
	}
	_, pointsErr := ReadPoints(long("name,x\n", "a,1\n"), PointOptions{}, Limits{})
	_, matrixErr := ReadMatrix(long(",p\n", "a,1\n"), CostOptions{}, Limits{})
	_, choicesErr := ReadChoices(long("name,choice\n", "a,p\n"), CostOptions{}, oneOf(), Limits{})
	_, pairsErr := ReadPairs(long("", "a,p,1\n"), CostOptions{}, Limits{})
	for _, err := range []error{pointsErr, matrixErr, choicesErr, pairsErr} {
		if !errors.Is(err, errRepeated) && !errors.Is(err, errRepeatedPair) {
			t.Errorf("got %v", err)
		}
	}
}
