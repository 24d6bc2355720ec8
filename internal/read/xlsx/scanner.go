package xlsx

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"

	"alphapi/internal/read/textio"
)

const (
	// maxToken bounds the bytes of one tag or text. A cell holds 32,767 characters.
	maxToken = 1 << 20
	// maxDepth is far beyond the nesting that the format uses.
	maxDepth = 64
	// maxText is the most bytes of a text that are kept. No heading or number is longer.
	maxText = 1 << 10
)

// scanner walks the elements of one part.
type scanner struct {
	source  *bufio.Reader
	decoder *xml.Decoder
	// read counts the bytes of the current token.
	read int
	// open has the names of the elements that have not ended, and name and
	// attributes are those of the last to start.
	open       []string
	name       string
	attributes []xml.Attr
	started    bool
}

func (w *Workbook) scan(part string) (*scanner, error) {
	if w.parts[part] == nil {
		return nil, errors.New("the part is missing")
	}
	r, err := w.parts[part].Open()
	if err != nil {
		return nil, err
	}
	s := &scanner{source: bufio.NewReaderSize(textio.NewReader(r, nil), 1<<15)}
	s.decoder = xml.NewDecoder(s)
	// UTF-16 has been decoded already.
	s.decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	return s, nil
}

func (s *scanner) Read(p []byte) (int, error) { return s.source.Read(p) }

// ReadByte is what the decoder reads by.
func (s *scanner) ReadByte() (byte, error) {
	s.read++
	if s.read > maxToken {
		return 0, errors.New("a tag or a text is over 1 MiB long")
	}
	return s.source.ReadByte()
}

// each calls visit at the start of every element of a part, if there is such a part.
func (w *Workbook) each(part string, visit func(*scanner) error) error {
	if part == "" {
		return nil
	}
	s, err := w.scan(part)
	for count := 0; err == nil; count++ {
		var found bool
		found, err = s.nextWithin(0)
		if found {
			err = visit(s)
		}
		if count%1024 == 0 && err == nil {
			err = w.ctx.Err()
		}
	}
	if err == io.EOF {
		return nil
	}
	return damaged(part, err)
}

// token reads the next token, and keeps track of the nesting.
func (s *scanner) token() (xml.Token, error) {
	s.read = 0
	token, err := s.decoder.RawToken()
	switch t := token.(type) {
	case xml.StartElement:
		s.name, s.attributes, s.started = t.Name.Local, t.Attr, true
		s.open = append(s.open, s.name)
		if len(s.open) > maxDepth {
			return nil, errors.New("the elements are nested too deeply")
		}
	case xml.EndElement:
		if len(s.open) == 0 || s.open[len(s.open)-1] != t.Name.Local {
			return nil, fmt.Errorf("the tag </%.40s> does not end the element before it", t.Name.Local)
		}
		s.open = s.open[:len(s.open)-1]
	}
	if err == io.EOF && (len(s.open) > 0 || !s.started) {
		err = io.ErrUnexpectedEOF
	}
	return token, err
}

// nextWithin moves to the start of the next element, and reports false if the one
// that is open at the given depth ends first.
func (s *scanner) nextWithin(depth int) (bool, error) {
	for len(s.open) >= depth {
		token, err := s.token()
		if _, start := token.(xml.StartElement); start || err != nil {
			return err == nil, err
		}
	}
	return false, nil
}

// parent returns the name of the element around the one that has just started.
func (s *scanner) parent() string {
	if len(s.open) < 2 {
		return ""
	}
	return s.open[len(s.open)-2]
}

func (s *scanner) attribute(name string) string {
	for _, a := range s.attributes {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// text reads the element that has just started to its end, and returns its text.
func (s *scanner) text() (text string, err error) {
	for depth := len(s.open); len(s.open) >= depth && err == nil; {
		var token xml.Token
		token, err = s.token()
		if data, ok := token.(xml.CharData); ok && len(text) <= maxText {
			text += string(data[:min(len(data), maxText+1)])
		}
	}
	return text, err
}

// richText is text for an element whose text is in runs. It leaves out phonetic guides.
func (s *scanner) richText() (text string, err error) {
	for depth := len(s.open); ; {
		found, err := s.nextWithin(depth)
		if found && s.name == "t" && s.parent() != "rPh" && len(text) <= maxText {
			var run string
			run, err = s.text()
			text += run
		}
		if !found || err != nil {
			return unescape(text), err
		}
	}
}
