package linalg

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	lapackgonum "gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"
)

// Schur is the real Schur form a = Size·Z·T·Zᵀ.
type Schur struct {
	t, z *mat.Dense
	// Size is a power of two near a's largest element.
	Size float64
	// Real and Imag are the parts of a's eigenvalues, divided by Size.
	Real, Imag []float64
}

// NewSchur returns nil if a is zero or not finite, or the QR algorithm fails.
func NewSchur(a mat.Matrix) *Schur {
	size := Largest(a)
	if !(size > 1e-300 && size < 1e300) {
		return nil
	}
	n, _ := a.Dims()
	s := &Schur{t: mat.DenseCopyOf(a), Size: PowerOfTwo(size), Real: make([]float64, n), Imag: make([]float64, n)}
	s.t.Scale(1/s.Size, s.t)
	var impl lapackgonum.Implementation
	t, tau, work := s.t.RawMatrix().Data, make([]float64, n-1), make([]float64, 64*n)
	impl.Dgehrd(n, 0, n-1, t, n, tau, work, len(work))
	s.z = mat.DenseCopyOf(s.t)
	z := s.z.RawMatrix().Data
	impl.Dorghr(n, 0, n-1, z, n, tau, work, len(work))
	if impl.Dhseqr(lapack.EigenvaluesAndSchur, lapack.SchurOrig, n, 0, n-1, t, n, s.Real, s.Imag, z, n, work, len(work)) != 0 {
		return nil
	}
	return s
}

// blocks returns the bounds of T's diagonal blocks.
func (s *Schur) blocks() (bounds [][2]int) {
	for i := 0; i < len(s.Imag); i = bounds[len(bounds)-1][1] {
		if s.Imag[i] == 0 {
			bounds = append(bounds, [2]int{i, i + 1})
		} else {
			bounds = append(bounds, [2]int{i, i + 2})
		}
	}
	return bounds
}

// StableSubspace returns Z with the vectors of the stable eigenvalues first,
// and their number, which is −1 on failure. It spoils s for Lyapunov.
func (s *Schur) StableSubspace() (z *mat.Dense, count int) {
	n := len(s.Real)
	work := make([]float64, n)
	for _, b := range s.blocks() {
		if s.Real[b[0]] >= 0 {
			continue
		}
		if _, _, ok := (lapackgonum.Implementation{}).Dtrexc(lapack.UpdateSchur, n, s.t.RawMatrix().Data, n, s.z.RawMatrix().Data, n,
			b[0], count, work); !ok {
			return nil, -1
		}
		count += b[1] - b[0]
	}
	return s.z, count
}

// Lyapunov returns the x with aᵀx + xa + c = 0, by the method of Bartels and
// Stewart. It is huge if two of a's eigenvalues add to zero.
func (s *Schur) Lyapunov(c mat.Matrix) *mat.Dense {
	n := len(s.Real)
	var y, x mat.Dense
	y.Product(s.z.T(), mat.DenseCopyOf(c), s.z)
	y.Scale(-1/s.Size, &y)
	t, rest, blocks := s.t.RawMatrix().Data, y.RawMatrix().Data, s.blocks()
	for _, rows := range blocks {
		i, height := rows[0], rows[1]-rows[0]
		for _, columns := range blocks {
			j, end := columns[0], columns[1]
			var block [4]float64
			scale, _, _ := lapackgonum.Implementation{}.Dlasy2(true, false, 1, height, end-j, t[i*n+i:], n, t[j*n+j:], n, rest[i*n+j:],
				n, block[:], 2)
			for r := range height {
				row := y.RawRowView(i + r)
				for k := j; k < end; k++ {
					row[k] = block[2*r+k-j] / scale
					floats.AddScaled(row[end:], -row[k], s.t.RawRowView(k)[end:])
				}
			}
		}
		for r := i; r < rows[1]; r++ {
			for later := rows[1]; later < n; later++ {
				floats.AddScaled(y.RawRowView(later), -t[r*n+later], y.RawRowView(r))
			}
		}
	}
	x.Product(s.z, &y, s.z.T())
	return &x
}
