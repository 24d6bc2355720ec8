package record

const (
	// shifts is the number of places tried for the ends of the stretches.
	shifts = 7
	// betterPlaced is how many times more movement a shift must put within the
	// stretches. Chance alone gives a little more.
	betterPlaced = 1.5
)

// placeStretches shifts the stretches if the states move mostly at their ends, as
// in a test whose steps fall in time with them. A prediction starts afresh in each
// stretch, and would then have nothing to predict.
func (l *Log) placeStretches() {
	l.Shift = 0
	points := l.visited()
	best := betterPlaced * l.movementWithin(points, 0)
	for k := 1; k < shifts; k++ {
		shift := k * l.Stretch / shifts
		if movement := l.movementWithin(points, shift); movement > best {
			best, l.Shift = movement, shift
		}
	}
}

// visit is a row's number and its states.
type visit struct {
	row    int
	states []float64
}

// visited returns rows from all over the log.
func (l *Log) visited() (points []visit) {
	l.Each(max(1000, 8000/l.States), func(s Segment, i int) {
		points = append(points, visit{s.First + i, s.Signals(i)[:l.States]})
	})
	return points
}

// movementWithin sums the states' squared distances from their means in each
// stretch, against their deviations.
func (l *Log) movementWithin(points []visit, shift int) (total float64) {
	for k, deviation := range l.Deviation[:l.States] {
		var count, sum, squares float64
		for i, p := range points {
			v := (p.states[k] - l.Mean[k]) / max(deviation, 1/MaxValue)
			count, sum, squares = count+1, sum+v, squares+v*v
			if i+1 == len(points) || (points[i+1].row+shift)/l.Stretch != (p.row+shift)/l.Stretch {
				total += squares - sum*sum/count
				count, sum, squares = 0, 0, 0
			}
		}
	}
	return total
}
