//! Hands rows from their decoder to a second thread, so that decoding and storing overlap.

use std::{panic, sync::mpsc, thread};

use super::limits::try_vec;
use crate::engine::diagnostic::Problem;

/// Large enough that waking the other thread costs little, and small enough to stay in a cache.
const BATCH_BYTES: usize = 256 << 10;
const BATCHES_IN_FLIGHT: usize = 3;
/// With fewer, starting a thread costs more than it saves.
const MIN_BATCHES: usize = 32;

pub type RowProducer<'a> = dyn FnMut(&mut [u8]) -> Result<(), Problem> + 'a;
pub type RowConsumer<'a> = dyn FnMut(&[u8]) -> Result<(), Problem> + Send + 'a;

/// `count` rows of `length` bytes, which `fill` makes one by one.
pub struct RowPipeline<'a> {
    pub count: usize,
    pub length: usize,
    pub produce: &'a mut RowProducer<'a>,
}

impl RowPipeline<'_> {
    /// `take` gets each row in turn, until either side has a fault.
    pub fn run(mut self, take: &mut RowConsumer) -> Result<(), Problem> {
        if self.count / self.rows_in_batch() >= MIN_BATCHES
            && let Some(outcome) = self.run_threaded(take)
        {
            return outcome;
        }
        let mut row = try_vec(self.length, 0)?;
        (0..self.count).try_for_each(|_| (self.produce)(&mut row).and_then(|()| take(&row)))
    }

    fn rows_in_batch(&self) -> usize {
        BATCH_BYTES.div_ceil(self.length)
    }

    /// Does nothing if no thread can be had.
    fn run_threaded(&mut self, take: &mut RowConsumer) -> Option<Result<(), Problem>> {
        let length = self.length;
        let (send_full, full) = mpsc::channel::<Vec<u8>>();
        let (send_empty, empty) = mpsc::channel();
        let take_all = move || {
            for batch in full {
                batch.chunks_exact(length).try_for_each(&mut *take)?;
                let _ = send_empty.send(batch);
            }
            Ok(())
        };
        thread::scope(|scope| {
            let taker = thread::Builder::new().spawn_scoped(scope, take_all).ok()?;
            let filled = self.produce_all(send_full, empty);
            let taken = taker.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
            Some(taken.and(filled))
        })
    }

    /// Stops early if the taker has, which then tells why.
    fn produce_all(
        &mut self,
        full: mpsc::Sender<Vec<u8>>,
        empty: mpsc::Receiver<Vec<u8>>,
    ) -> Result<(), Problem> {
        let rows = self.rows_in_batch();
        for first in (0..self.count).step_by(rows) {
            let mut batch = if first < BATCHES_IN_FLIGHT * rows {
                try_vec(rows * self.length, 0)?
            } else if let Ok(batch) = empty.recv() {
                batch
            } else {
                break;
            };
            batch.truncate(rows.min(self.count - first) * self.length);
            batch.chunks_exact_mut(self.length).try_for_each(&mut *self.produce)?;
            let _ = full.send(batch);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LENGTH: usize = 3000;
    const FEW: usize = 100;
    const MANY: usize = (MIN_BATCHES + 1) * BATCH_BYTES / LENGTH + 7;
    const NEVER: usize = usize::MAX;

    /// The outcome's message, how many rows were taken, and whether on another thread.
    fn run(count: usize, unfillable: usize, untakable: usize) -> (Option<String>, usize, bool) {
        let here = thread::current().id();
        let (mut filled, mut taken, mut was_elsewhere) = (0, 0, false);
        let mut fill = |row: &mut [u8]| {
            if filled == unfillable {
                return Err(Problem::new("filling", ""));
            }
            row.fill(filled as u8);
            filled += 1;
            Ok(())
        };
        let outcome = RowPipeline { count, length: LENGTH, produce: &mut fill }.run(&mut |row| {
            if taken == untakable {
                return Err(Problem::new("taking", ""));
            }
            assert!(row == [taken as u8; LENGTH], "row {taken}");
            taken += 1;
            was_elsewhere = thread::current().id() != here;
            Ok(())
        });
        (outcome.err().map(|fault| fault.message), taken, was_elsewhere)
    }

    #[test]
    fn rows_come_in_order_and_only_many_get_a_thread() {
        assert_eq!(run(FEW, NEVER, NEVER), (None, FEW, false));
        assert_eq!(run(MANY, NEVER, NEVER), (None, MANY, true));
    }

    #[test]
    fn a_fault_on_either_side_ends_both() {
        for count in [FEW, MANY] {
            for at in [0, count / 2, count - 1] {
                assert_eq!(run(count, at, NEVER).0.as_deref(), Some("filling"));
                assert_eq!(run(count, NEVER, at).0.as_deref(), Some("taking"));
            }
        }
    }
}
