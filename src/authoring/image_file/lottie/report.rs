//! Records the features of an animation that cannot be drawn, and limits the work of drawing it.

use std::collections::BTreeSet;

use crate::engine::diagnostic::{Problem, excerpt};

/// Work is counted in points of a path. A layer or a shape counts as this many.
pub const ITEM_COST: f64 = 20.0;
const MAX_FRAME_COST: f64 = 400_000.0;
const MAX_TOTAL_COST: f64 = 80_000_000.0;

pub struct Report {
    pub unsupported: BTreeSet<String>,
    cost: f64,
    max_cost: f64,
}

impl Report {
    pub fn new(frame_count: usize) -> Self {
        let max_cost = MAX_FRAME_COST.min(MAX_TOTAL_COST / frame_count.max(1) as f64);
        Self { unsupported: BTreeSet::new(), cost: 0.0, max_cost }
    }

    pub fn add_unsupported(&mut self, feature: &str) {
        const MAX_LISTED: usize = 20;
        if self.unsupported.len() < MAX_LISTED {
            self.unsupported.insert(excerpt(feature).to_owned());
        }
    }

    pub fn cost(&self) -> f64 {
        self.cost
    }

    pub fn add_cost(&mut self, cost: f64) -> Result<(), Problem> {
        self.cost += cost;
        if self.cost > self.max_cost {
            return Err(Problem::new(
                "this Lottie animation has too many layers, shapes or copies for its length",
                "simplify or shorten it, or export it as PNG frames",
            ));
        }
        Ok(())
    }
}
