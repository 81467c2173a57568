//! Passes decoded image rows to a second thread, so that decoding and storing run in parallel.

use std::{panic, sync::mpsc, thread};

use super::limits::try_vec;
use crate::engine::diagnostic::Problem;

/// A batch of rows is large enough that waking the other thread costs little, and fits in the CPU cache.
const BATCH_BYTES: usize = 256 << 10;
const BATCHES_IN_FLIGHT: usize = 3;
/// If an image has fewer batches of rows than this, starting a thread takes more time than it saves.
const MIN_BATCHES_FOR_THREAD: usize = 32;

pub type RowProducer<'a> = dyn FnMut(&mut [u8]) -> Result<(), Problem> + 'a;
pub type RowConsumer<'a> = dyn FnMut(&[u8]) -> Result<(), Problem> + Send + 'a;

/// A source of image rows. Each call of `produce` fills in the next row.
pub struct RowPipeline<'a> {
    pub row_count: usize,
    pub row_bytes: usize,
    pub produce: &'a mut RowProducer<'a>,
}

impl RowPipeline<'_> {
    /// Passes each row to `consume`, in order. Stops when the producer or the consumer returns an error.
    pub fn run(mut self, consume: &mut RowConsumer) -> Result<(), Problem> {
        if self.row_count / self.rows_per_batch() >= MIN_BATCHES_FOR_THREAD
            && let Some(result) = self.run_threaded(consume)
        {
            return result;
        }
        let mut row = try_vec(self.row_bytes, 0)?;
        (0..self.row_count).try_for_each(|_| (self.produce)(&mut row).and_then(|()| consume(&row)))
    }

    fn rows_per_batch(&self) -> usize {
        BATCH_BYTES.div_ceil(self.row_bytes)
    }

    /// Returns `None`, without producing any rows, if the consumer thread cannot be started.
    fn run_threaded(&mut self, consume: &mut RowConsumer) -> Option<Result<(), Problem>> {
        let row_bytes = self.row_bytes;
        let (full_sender, full_receiver) = mpsc::channel::<Vec<u8>>();
        let (empty_sender, empty_receiver) = mpsc::channel();
        let consume_all = move || {
            for batch in full_receiver {
                batch.chunks_exact(row_bytes).try_for_each(&mut *consume)?;
                let _ = empty_sender.send(batch);
            }
            Ok(())
        };
        thread::scope(|scope| {
            let consumer = thread::Builder::new().spawn_scoped(scope, consume_all).ok()?;
            let produced = self.produce_all(full_sender, empty_receiver);
            let consumed = consumer.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
            Some(consumed.and(produced))
        })
    }

    /// If the consumer thread fails, this stops early and returns `Ok`. That thread returns the error.
    fn produce_all(
        &mut self,
        full_sender: mpsc::Sender<Vec<u8>>,
        empty_receiver: mpsc::Receiver<Vec<u8>>,
    ) -> Result<(), Problem> {
        let batch_rows = self.rows_per_batch();
        for first_row in (0..self.row_count).step_by(batch_rows) {
            let mut batch = if first_row < BATCHES_IN_FLIGHT * batch_rows {
                try_vec(batch_rows * self.row_bytes, 0)?
            } else if let Ok(batch) = empty_receiver.recv() {
                batch
            } else {
                break;
            };
            batch.truncate(batch_rows.min(self.row_count - first_row) * self.row_bytes);
            batch.chunks_exact_mut(self.row_bytes).try_for_each(&mut *self.produce)?;
            let _ = full_sender.send(batch);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROW_BYTES: usize = 3000;
    const FEW_ROWS: usize = 100;
    const MANY_ROWS: usize = (MIN_BATCHES_FOR_THREAD + 1) * BATCH_BYTES / ROW_BYTES + 7;
    const NEVER: usize = usize::MAX;

    /// Returns the error message, the number of rows consumed, and whether a second thread consumed them.
    fn run(
        row_count: usize,
        producer_fails_at: usize,
        consumer_fails_at: usize,
    ) -> (Option<String>, usize, bool) {
        let test_thread = thread::current().id();
        let mut produced = 0;
        let mut consumed = 0;
        let mut used_second_thread = false;
        let mut produce = |row: &mut [u8]| {
            if produced == producer_fails_at {
                return Err(Problem::new("producer failed", ""));
            }
            row.fill(produced as u8);
            produced += 1;
            Ok(())
        };
        let pipeline = RowPipeline { row_count, row_bytes: ROW_BYTES, produce: &mut produce };
        let result = pipeline.run(&mut |row| {
            if consumed == consumer_fails_at {
                return Err(Problem::new("consumer failed", ""));
            }
            assert!(row == [consumed as u8; ROW_BYTES], "row {consumed}");
            consumed += 1;
            used_second_thread = thread::current().id() != test_thread;
            Ok(())
        });
        (result.err().map(|problem| problem.message), consumed, used_second_thread)
    }

    #[test]
    fn rows_arrive_in_order_and_only_large_images_use_a_second_thread() {
        assert_eq!(run(FEW_ROWS, NEVER, NEVER), (None, FEW_ROWS, false));
        assert_eq!(run(MANY_ROWS, NEVER, NEVER), (None, MANY_ROWS, true));
    }

    #[test]
    fn an_error_in_the_producer_or_the_consumer_stops_both() {
        for row_count in [FEW_ROWS, MANY_ROWS] {
            for row in [0, row_count / 2, row_count - 1] {
                assert_eq!(run(row_count, row, NEVER).0.as_deref(), Some("producer failed"));
                assert_eq!(run(row_count, NEVER, row).0.as_deref(), Some("consumer failed"));
            }
        }
    }
}
