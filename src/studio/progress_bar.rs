//! A progress bar. It is shown only on a terminal, and is erased when its task ends.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::authoring::progress::{self, Advance};

pub fn install() {
    progress::set_reporter(start);
}

fn start(task: &'static str, steps: usize) -> Advance {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(steps as u64)
        .with_message(task)
        .with_finish(ProgressFinish::AndClear)
        .with_style(style);
    Box::new(move || bar.inc(1))
}
