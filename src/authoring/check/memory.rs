//! Reports how much memory a theme needs on a screen of a given size.

use super::CheckResult;
use crate::engine::{
    charger::{Level, ThemeVars},
    render::Renderer,
};

fn megabytes(bytes: usize) -> usize {
    bytes.div_ceil(1_000_000)
}

/// Call this directly after setting the renderer's screen. A large theme still plays, so it gets only a note.
pub fn check(renderer: &mut Renderer, cache_bytes: usize, result: &mut CheckResult) {
    let measured = renderer.measure_memory(&ThemeVars::charging(Level::FULL));
    let Some(memory) = result.diagnostics.ok_or_add(measured) else { return };
    result.memory_mb = result.memory_mb.max(Some(megabytes(memory.total_bytes)));
    if !memory.uncached.is_empty() {
        result.notes.push(format!(
            "on a screen of {}, the cache of {} MB has no room for {} of the images. They are decoded each \
             time, so a slow device uses more power and skips frames: use fewer or smaller images, or raise \
             `cache_mb`",
            renderer.screen_size(),
            megabytes(cache_bytes),
            memory.uncached.len()
        ));
    }
    if memory.strip_bytes > cache_bytes {
        result.notes.push(format!(
            "the multi-frame PNG needs {} MB, because it is decoded as a whole. A device with less available \
             memory plays the built-in theme instead: to avoid that, split it with `offcharge unpack`",
            megabytes(memory.strip_bytes)
        ));
    }
}
