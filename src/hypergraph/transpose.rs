//! Each vertex's nets from each net's pins, by a counting sort.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};

use super::spans::even_spans;
use super::{NetId, Parts};
use crate::base::run::Run;

impl Parts {
    /// Where each vertex's nets start, then their total; and the nets, in rising order for each vertex.
    pub(super) fn transpose(&self, run: &Run<'_>) -> (Vec<u32>, Vec<NetId>) {
        let vertices = self.vertex_count();
        // Each task has a counter for every vertex.
        let tasks = run.tasks(self.pins.len()).min(self.pins.len() / (vertices + 1) + 1);
        let spans = even_spans(&self.pin_starts, tasks);
        let pins_of = |nets: Range<usize>| {
            &self.pins[self.pin_starts[nets.start] as usize..self.pin_starts[nets.end] as usize]
        };
        let mut cursors = run.map(spans.clone(), |nets| {
            let mut counts = vec![0u32; vertices];
            pins_of(nets).iter().for_each(|&pin| counts[pin] += 1);
            counts
        });
        let mut starts = vec![0u32; vertices + 1];
        for counts in &mut cursors {
            for (count, degree) in counts.iter_mut().zip(&mut starts) {
                *degree += std::mem::replace(count, *degree);
            }
        }
        starts.iter_mut().fold(0, |start, degree| start + std::mem::replace(degree, start));
        // No two tasks write to one place, so these are plain stores.
        let nets: Vec<_> = vec![0; self.pins.len()].into_iter().map(AtomicU32::new).collect();
        run.map(spans.into_iter().zip(cursors), |(span, mut cursors)| {
            cursors.iter_mut().zip(&starts).for_each(|(cursor, start)| *cursor += start);
            let (nets, cursors) = (&nets[..], &mut cursors[..]);
            for net in span {
                for &pin in pins_of(net..net + 1) {
                    nets[cursors[pin] as usize].store(net as u32, Ordering::Relaxed);
                    cursors[pin] += 1;
                }
            }
        });
        (starts, nets.into_iter().map(|net| NetId(net.into_inner())).collect())
    }
}
