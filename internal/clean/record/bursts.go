package record

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

const (
	// pacedRows is the number of a run's rows from which its clock is judged.
	pacedRows = 20_000
	// shortStep is the share of the mean step below which a step is within a burst.
	// A clock that ticks at random has a fifth of its steps below it, and bursts
	// of two rows or more have at least half: burstShare lies between.
	shortStep, burstShare = 0.25, 0.4
	// fewestBursts keeps a few pauses from counting as arrivals.
	fewestBursts = 8
	// evenChange is the least ratio between the states' mean squared changes over the
	// short steps and over the long ones. If the stamps were true it would be far lower.
	evenChange = 0.2
	// lateBursts is how many bursts a stamp may be from the even clock.
	lateBursts = 3
)

var errLostBursts = errors.New("the rows are stamped in bursts, as they arrived, and not at an even rate; " +
	"if none were lost, set sample_time in the problem file's [log]")

// pace holds the first steps of a run, each with its states' changes.
type pace struct {
	steps, changes []float64
}

func (p *pace) add(last, row []float64, states int) {
	if len(p.steps) < min(pacedRows, 4*pacedRows/states) {
		p.steps = append(p.steps, row[0]-last[0])
		for k := 1; k <= states; k++ {
			p.changes = append(p.changes, row[k]-last[k])
		}
	}
}

// burst returns the usual time between arrivals if the rows were stamped as they
// arrived, several at once, and otherwise zero. The states then move as much
// between rows that are stamped close together as between the others.
func (p *pace) burst(states int) float64 {
	short := shortStep * stat.Mean(p.steps, nil)
	long := slices.DeleteFunc(slices.Clone(p.steps), func(step float64) bool { return step < short })
	if len(long) < fewestBursts || float64(len(long)) > (1-burstShare)*float64(len(p.steps)) {
		return 0
	}
	slices.Sort(long)
	burst := long[len(long)/2]
	var counts [2]float64
	squares := [2][]float64{make([]float64, states), make([]float64, states)}
	for i, step := range p.steps {
		kind := 1
		if step < short {
			kind = 0
		} else if step > lateBursts*burst {
			continue
		}
		counts[kind]++
		for k, change := range p.changes[i*states:][:states] {
			squares[kind][k] += change * change
		}
	}
	for k := range states {
		if squares[0][k]/counts[0] <= evenChange*squares[1][k]/counts[1] {
			return 0
		}
	}
	return burst
}

// evenOut puts the run's rows on the even clock that fits their stamps best, and
// returns its step. Burst is the time between arrivals.
func (s *Store) evenOut(burst float64) (step float64, err error) {
	first, width := s.Rows-s.run.Rows, len(s.names)
	var numbers, stamps []float64
	var places []int
	for slot, b := range s.blocks {
		for i := max(0, first-b.first); i < b.rows; i++ {
			place := (slot*blockRows + i) * width
			numbers = append(numbers, float64(b.first+i-first))
			stamps = append(stamps, s.data[place])
			places = append(places, place)
		}
	}
	start, step := stat.LinearRegression(numbers, stamps, nil, false)
	for i, place := range places {
		even := start + step*numbers[i]
		if !(math.Abs(even-stamps[i]) <= lateBursts*burst) {
			return 0, errLostBursts
		}
		s.data[place] = even
	}
	s.cuts = slices.DeleteFunc(s.cuts, func(row int) bool { return row > first })
	return step, nil
}

// BurstNote says that the run with the given number was evened out.
func (r Run) BurstNote(number int) string {
	return fmt.Sprintf("the rows of run %d are stamped in bursts, as they arrived, and were evened out to one every %.6g s; "+
		"if the rig's rate is known, give it as sample_time", number, r.EvenStep)
}
