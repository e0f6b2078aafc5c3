//! The lowest eigenvectors of a connected Laplacian, by block LOBPCG.
//!
//! With vertex sizes `M` the problem is `L x = λ M x`. We solve the symmetric one for `y = √M x`.

use nalgebra::DMatrix;
use rand::RngExt;

use super::laplacian::Laplacian;
use super::multigrid::Multigrid;
use crate::base::random::Seed;
use crate::base::run::Run;

const MOST_STEPS: usize = 300;

type Vector = Vec<f64>;

/// An eigenvalue, and its vector with `xᵀ M x = 1`.
#[derive(Clone, Debug)]
pub(super) struct Mode {
    pub value: f64,
    pub vector: Vector,
}

pub(super) struct Eigenproblem<'a> {
    pub matrix: &'a Laplacian,
    pub masses: &'a [f64],
    /// The residual, as a share of the eigenvalue, at which a vector is done.
    pub tolerance: f64,
}

impl Eigenproblem<'_> {
    /// Up to `count` modes, lowest first, without the constant one. `guess` may be near the first.
    pub(super) fn solve(&self, count: usize, guess: Option<&[f64]>, seed: Seed, run: &Run<'_>) -> Vec<Mode> {
        let order = self.matrix.order;
        let count = count.min(order - 1);
        let roots: Vector = self.masses.iter().map(|mass| mass.sqrt()).collect();
        let solver = Solver { matrix: self.matrix, multigrid: Multigrid::new(self.matrix, run), roots, run };
        let mut random = seed.random();
        let noise =
            || solver.precondition(&(0..order).map(|_| random.random_range(-1.0..1.0)).collect::<Vector>());
        let guess = guess.map(|x| solver.times_roots(x));
        // A spare vector speeds up the last one that is wanted.
        let mut fresh: Vec<Vector> =
            guess.into_iter().chain(std::iter::repeat_with(noise)).take(count + 1).collect();
        let mut pairs = Vec::new();
        for step in 0..MOST_STEPS {
            let extended;
            (pairs, extended) = solver.improve(pairs, fresh, count + 1);
            let open = |pair: &&Pair| norm(&pair.residual()) > self.tolerance * pair.value;
            if !extended
                || (step > 0 && !pairs.iter().take(count).any(|pair| open(&pair)))
                || run.should_stop()
            {
                break;
            }
            let directions = |pair: &Pair| [solver.precondition(&pair.residual()), pair.last_step.clone()];
            fresh = run.map(pairs.iter().filter(open), directions).into_iter().flatten().collect();
        }
        let mode = |pair: Pair| Mode { value: pair.value, vector: solver.over_roots(&pair.vector) };
        pairs.into_iter().take(count).map(mode).collect()
    }
}

/// An estimate of an eigenpair.
struct Pair {
    value: f64,
    vector: Vector,
    /// The matrix times the vector.
    image: Vector,
    last_step: Vector,
}

impl Pair {
    fn residual(&self) -> Vector {
        self.image.iter().zip(&self.vector).map(|(image, entry)| image - self.value * entry).collect()
    }
}

struct Solver<'a> {
    matrix: &'a Laplacian,
    multigrid: Multigrid<'a>,
    /// The root of each mass: also the eigenvector of 0.
    roots: Vector,
    run: &'a Run<'a>,
}

impl Solver<'_> {
    fn times_roots(&self, x: &[f64]) -> Vector {
        x.iter().zip(&self.roots).map(|(x, root)| x * root).collect()
    }

    fn over_roots(&self, x: &[f64]) -> Vector {
        x.iter().zip(&self.roots).map(|(x, root)| x / root).collect()
    }

    fn apply(&self, y: &[f64]) -> Vector {
        self.over_roots(&self.matrix.times(&self.over_roots(y)))
    }

    fn precondition(&self, y: &[f64]) -> Vector {
        self.times_roots(&self.multigrid.solve(&self.times_roots(y), self.run))
    }

    /// The best `count` pairs in the span of the old ones and `fresh`, and whether `fresh` added to the span.
    /// A cancelled run gets none.
    fn improve(&self, pairs: Vec<Pair>, fresh: Vec<Vector>, count: usize) -> (Vec<Pair>, bool) {
        let (mut basis, mut images): (Vec<_>, Vec<_>) =
            pairs.into_iter().map(|pair| (pair.vector, pair.image)).unzip();
        let old = basis.len();
        for vector in fresh.into_iter().take_while(|_| !self.run.cancelled()) {
            basis.extend(self.orthonormal(vector, &basis));
        }
        let live = || (!self.run.cancelled()).then_some(());
        images.extend(self.run.map(&basis[old..], |y| live().map(|()| self.apply(y))).into_iter().flatten());
        let row = |i: usize| {
            live().map(|()| images.iter().take(i + 1).map(|image| dot(&basis[i], image)).collect())
        };
        let rows: Option<Vec<Vector>> = self.run.map(0..basis.len(), row).into_iter().collect();
        let Some(rows) = rows.filter(|rows| !rows.is_empty()) else { return (Vec::new(), false) };
        let small =
            DMatrix::from_fn(rows.len(), rows.len(), |i, j| rows[i.max(j)][i.min(j)]).symmetric_eigen();
        let mut lowest: Vec<usize> = (0..rows.len()).collect();
        lowest.sort_by(|&a, &b| small.eigenvalues[a].total_cmp(&small.eigenvalues[b]));
        let pair = |index: usize| {
            live()?;
            let shares = small.eigenvectors.column(index);
            let (old_shares, new_shares) = shares.as_slice().split_at(old);
            let zero = vec![0.0; self.matrix.order];
            let last_step = combine(zero.clone(), new_shares, &basis[old..]);
            let vector = combine(last_step.clone(), old_shares, &basis);
            let image = combine(zero, shares.as_slice(), &images);
            Some(Pair { value: small.eigenvalues[index], vector, image, last_step })
        };
        (
            self.run.map(lowest.into_iter().take(count), pair).into_iter().flatten().collect(),
            basis.len() > old,
        )
    }

    /// The unit vector along what `vector` adds to `basis` and the constant mode, if that is more than noise.
    fn orthonormal(&self, mut vector: Vector, basis: &[Vector]) -> Option<Vector> {
        let mut length = norm(&vector);
        // When most of a vector cancels, the rest is inexact, and a second round puts that right.
        for _ in 0..2 {
            let share = dot(&vector, &self.roots) / dot(&self.roots, &self.roots);
            add_multiple(&mut vector, -share, &self.roots);
            for other in basis {
                let share = dot(&vector, other);
                add_multiple(&mut vector, -share, other);
            }
            let before = std::mem::replace(&mut length, norm(&vector));
            if !length.is_normal() || length < 1e-10 * before {
                return None;
            } else if length > 0.01 * before {
                break;
            }
        }
        vector.iter_mut().for_each(|entry| *entry /= length);
        Some(vector)
    }
}

/// Eight running sums let the compiler use vector instructions, in an order that is the same everywhere.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

pub(super) fn add_multiple(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += factor * entry);
}

fn combine(mut sum: Vector, shares: &[f64], vectors: &[Vector]) -> Vector {
    shares.iter().zip(vectors).for_each(|(&share, vector)| add_multiple(&mut sum, share, vector));
    sum
}
