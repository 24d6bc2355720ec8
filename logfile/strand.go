package logfile

import "encoding/binary"

// strand is a series of cells and numbers in little memory. Of each cell it stores only what differs from the one before it in
// its column, which for a timestamp or a reading is a few digits.
type strand struct {
	data []byte
	// last has the last cell of each column.
	last [][]byte
}

func newStrand(columns int) *strand { return &strand{last: make([][]byte, columns)} }

func (s *strand) addNumber(n int) { s.data = binary.AppendUvarint(s.data, uint64(n)) }

func (s *strand) addCell(column int, cell string) {
	last, shared := s.last[column], 0
	for shared < min(len(last), len(cell)) && last[shared] == cell[shared] {
		shared++
	}
	s.addNumber(shared)
	s.addNumber(len(cell) - shared)
	s.data, s.last[column] = append(s.data, cell[shared:]...), append(last[:shared], cell[shared:]...)
}

// rewound returns a copy from which the contents can be taken, in the order in which they were added.
func (s *strand) rewound() *strand { return &strand{s.data, make([][]byte, len(s.last))} }

func (s *strand) isEmpty() bool { return len(s.data) == 0 }

func (s *strand) takeNumber() int {
	n, size := binary.Uvarint(s.data)
	s.data = s.data[size:]
	return int(n)
}

func (s *strand) takeCell(column int) string {
	shared := s.takeNumber()
	rest := s.takeNumber()
	s.last[column], s.data = append(s.last[column][:shared], s.data[:rest]...), s.data[rest:]
	return string(s.last[column])
}
