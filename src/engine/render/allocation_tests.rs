//! Tests that drawing a frame allocates no memory once its images and glyphs are cached.
#![expect(unsafe_code, reason = "a global allocator")]

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
    time::Duration,
};

use super::{
    BufferContents, Canvas, Painter, PixelFormat, Renderer, Rotation, TimeOfDay, ViewportSettings,
    damage_rect,
};
use crate::engine::{
    charger::{Fraction, Level, Motion, Scene, ThemeVars},
    geometry::Size,
    image::AlphaMode,
    theme::{Theme, ThemeSource},
};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct CountingAllocator;

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

// SAFETY: every call is forwarded unchanged to the system allocator.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: `System.alloc` has the same requirements as this method, and the caller meets them.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller passes a pointer and layout from `alloc`, which got the memory from `System`.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Draws `scenes` twice, and returns the indexes of those that allocated memory the second time.
fn allocating_frames(theme: Theme, scenes: &[Scene]) -> Vec<usize> {
    const PANEL: Size = Size::new(200, 300);
    let mut renderer = Renderer::without_screen(theme, ViewportSettings::default());
    renderer.set_screen(PANEL, Rotation::Deg90);
    let format = PixelFormat::XRGB8888;
    let clock = TimeOfDay::default();
    let mut painter = Painter::default();
    let mut buffers = [(); 3].map(|()| (vec![0; PANEL.area() as usize * 4], BufferContents::Black));
    let mut on_screen = BufferContents::Black;

    let mut allocating = Vec::new();
    for (index, scene) in scenes.iter().chain(scenes).enumerate() {
        let allocations_before = ALLOCATIONS.get();
        let layout = renderer.layout(*scene, &clock).unwrap();
        let (bytes, contents) = &mut buffers[index % 3];
        let mut canvas =
            Canvas::new(bytes, PANEL, PANEL.width as usize * 4, format, contents).unwrap();
        painter.paint(&renderer, Some(&layout), &mut canvas);
        assert!(!damage_rect(&renderer, &on_screen, Some(&layout)).is_empty());
        on_screen = BufferContents::Drawn(layout);
        if ALLOCATIONS.get() > allocations_before && index >= scenes.len() {
            allocating.push(index - scenes.len());
        }
    }
    allocating
}

/// Plays one cycle of the built-in theme for each of `values`, which are levels and minutes to full.
fn builtin_cycles(values: &[(i64, u32)]) -> (Theme, Vec<Scene>) {
    let (theme, _) = Theme::load(&ThemeSource::builtin(), AlphaMode::Reject).unwrap();
    let mut scenes = Vec::new();
    for &(level, minutes) in values {
        let vars = ThemeVars {
            minutes_to_full: Some(minutes),
            ..ThemeVars::charging(Level::clamped(level))
        };
        scenes.extend(theme.playlist.cycle(vars).map(|(scene, _)| scene));
    }
    (theme, scenes)
}

#[test]
fn cached_frames_of_a_layered_theme_allocate_nothing_even_if_the_level_changes() {
    let (theme, scenes) = builtin_cycles(&Vec::from_iter((20..30).map(|level| (level, 80))));
    assert_eq!(allocating_frames(theme, &scenes), [0; 0]);
}

#[test]
fn a_text_is_shaped_only_when_it_changes() {
    let (theme, scenes) = builtin_cycles(&[(20, 80), (20, 79), (20, 79)]);
    assert_eq!(allocating_frames(theme, &scenes), [0, scenes.len() / 3]);
}

#[test]
fn a_rise_and_a_fade_allocate_nothing() {
    let (theme, mut scenes) = builtin_cycles(&[(20, 80)]);
    for (ms, scene) in (0..).zip(&mut scenes) {
        let rise = Fraction::of(Duration::from_millis(ms), Duration::from_millis(60));
        let motion = Motion { rise, brightness: rise.eased_out(), ..Motion::default() };
        *scene = scene.with_vars(ThemeVars { motion, ..scene.vars() });
    }
    assert_eq!(allocating_frames(theme, &scenes), [0; 0]);
}
