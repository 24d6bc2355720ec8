package testkit

import (
	"archive/zip"
	"bufio"
	"errors"
	"html"
	"io"
	"strings"
)

// Workbook writes an xlsx file with one sheet, whose rows the function writes as XML.
// Cells of style 1 have the given format code.
func Workbook(w io.Writer, code string, rows func(io.Writer)) {
	archive := zip.NewWriter(w)
	part := func(name, text string) io.Writer {
		part := Must(archive.Create(name))
		Must(io.WriteString(part, text))
		return part
	}
	part("xl/workbook.xml", `<workbook xmlns:r="r"><sheets><sheet name="Data" r:id="a"/></sheets></workbook>`)
	part("xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Type="x/worksheet" Target="sheet.xml"/>`+
		`<Relationship Id="b" Type="x/styles" Target="/xl/styles.xml"/></Relationships>`)
	part("xl/styles.xml", `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="`+html.EscapeString(code)+`"/></numFmts>`+
		`<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>`)
	sheet := bufio.NewWriter(part("xl/sheet.xml", "<worksheet><sheetData>"))
	rows(sheet)
	Must(sheet.WriteString("</sheetData></worksheet>"))
	Must(0, errors.Join(sheet.Flush(), archive.Close()))
}

// Row returns a sheet's row. A cell that starts with < is XML, one that starts with
// an apostrophe or a letter is text, and any other is a number. The first has style 1.
func Row(cells ...string) string {
	row, style := "<row>", ` s="1"`
	for _, cell := range cells {
		switch {
		case cell == "":
			row += "<c/>"
		case cell[0] == '<':
			row += cell
		case cell[0] == '\'' || cell[0] >= 'A':
			row += `<c t="inlineStr"><is><t>` + strings.TrimPrefix(cell, "'") + "</t></is></c>"
		default:
			row += "<c" + style + "><v>" + cell + "</v></c>"
		}
		style = ""
	}
	return row + "</row>"
}
