package workbook

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

func sample(tb testing.TB) []byte {
	tb.Helper()
	book := excelize.NewFile()
	rounded, styleErr := book.NewStyle(&excelize.Style{NumFmt: 1})
	_, sheetErr := book.NewSheet("Answers")
	_, mergedErr := book.NewSheet("Merged")
	_, formulaErr := book.NewSheet("Formula")
	err := errors.Join(styleErr, sheetErr, mergedErr, formulaErr,
		book.SetCellInt("Merged", "A1", 1), book.MergeCell("Merged", "A1", "B1"), book.SetCellFormula("Formula", "A1", "1+1"), book.SetCellInt("Formula", "B1", 1),
		book.SetSheetRow("Sheet1", "C2", &[]string{"p", "q; r"}),
		book.SetCellStr("Sheet1", "B3", "a\nb"), book.SetCellFloat("Sheet1", "C3", 1.255, -1, 64), book.SetCellStyle("Sheet1", "C3", "C3", rounded),
		book.SetCellValue("Answers", "A1", time.Date(2030, 1, 5, 9, 30, 0, 0, time.UTC)), book.SetCellStr("Answers", "B1", "ana"),
		book.SetRowVisible("Answers", 1, false))
	data, writeErr := book.WriteToBuffer()
	if err := errors.Join(err, writeErr); err != nil {
		tb.Fatal(err)
	}
	return data.Bytes()
}

func TestToCSV(t *testing.T) {
	for sheet, want := range map[string]string{
		"":        ",,\n,p,\"q; r\"\na b,1.255,\n",
		"answers": "hidden rows are read like the others, and the sheet has 1; delete those that you do not want1/5/30 09:30,ana\n",
		"Costs":   `there is no sheet "Costs" among "Sheet1", "Answers", "Merged" and "Formula"`,
		"Merged":  "the merged cells A1:B1 count only as the first; unmerge and fill them1\n",
		"Formula": "the formula in A1 has no saved value, and is read as empty; open the workbook and save it1\n",
	} {
		var got strings.Builder
		text, err := ToCSV(sample(t), sheet, func(warning string) { got.WriteString(warning) })
		if got.Write(text); err != nil {
			got.WriteString(err.Error())
		}
		if got.String() != want {
			t.Errorf("sheet %q: got %q, want %q", sheet, got.String(), want)
		}
	}
}

func FuzzToCSV(f *testing.F) {
	f.Add(sample(f))
	f.Add([]byte("PK\x03\x04"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, err := ToCSV(data, "", func(string) {}); err != nil && text != nil {
			t.Errorf("got both %q and %v", text, err)
		}
	})
}
