package logfile

// pieceLength is the number of values in each piece of a list.
const pieceLength = 1 << 12

// list is a sequence that grows by pieces. A long slice would need twice its memory
// each time that it was copied to grow.
type list[T float64 | int32] struct {
	pieces [][]T
	length int
}

func (l *list[T]) add(v T) {
	if l.length%pieceLength == 0 {
		l.pieces = append(l.pieces, make([]T, pieceLength))
	}
	l.set(l.length, v)
	l.length++
}

func (l *list[T]) get(i int) T    { return l.pieces[i/pieceLength][i%pieceLength] }
func (l *list[T]) set(i int, v T) { l.pieces[i/pieceLength][i%pieceLength] = v }

func (l *list[T]) reverse() {
	for i, j := 0, l.length-1; i < j; i, j = i+1, j-1 {
		first := l.get(i)
		l.set(i, l.get(j))
		l.set(j, first)
	}
}
