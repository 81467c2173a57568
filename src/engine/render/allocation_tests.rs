//! Once a cycle is prepared, a frame allocates nothing.
#![expect(unsafe_code, reason = "a global allocator")]

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
};

use super::{
    BufferContents, Canvas, Painter, PixelFormat, Renderer, Rotation, TimeOfDay, ViewportSettings,
    damage_rect,
};
use crate::engine::{
    charger::{Level, ThemeVars},
    geometry::Size,
    image::AlphaMode,
    theme::{Theme, ThemeSource},
};

thread_local!(static COUNT: Cell<usize> = const { Cell::new(0) });

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: each call is handed on unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        COUNT.set(COUNT.get() + 1);
        // SAFETY: the caller keeps this method's contract, which is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[test]
fn no_frame_of_a_layered_theme_allocates_even_as_the_level_moves() {
    const PANEL: Size = Size::new(200, 300);
    let (theme, _) = Theme::load(&ThemeSource::builtin(), AlphaMode::Reject).unwrap();
    let facts_at = |level: u32| ThemeVars {
        minutes_to_full: Some(100 - level),
        ..ThemeVars::charging(Level::clamped(level.into()))
    };
    let scenes = Vec::from_iter((20..30).flat_map(|level| theme.playlist.cycle(facts_at(level))));
    let mut stage = Renderer::without_screen(theme, ViewportSettings::default());
    stage.set_screen(PANEL, Rotation::Deg90);
    let (format, clock, mut painter) =
        (PixelFormat::XRGB8888, TimeOfDay::default(), Painter::default());
    let mut buffers = [(); 3].map(|()| (vec![0; PANEL.area() as usize * 4], BufferContents::Black));
    let mut shown = BufferContents::Black;

    for (index, (scene, _)) in scenes.into_iter().enumerate() {
        let before = COUNT.get();
        let layout = stage.layout(scene, &clock).unwrap();
        let (bytes, contents) = &mut buffers[index % 3];
        let mut canvas =
            Canvas::new(bytes, PANEL, PANEL.width as usize * 4, format, contents).unwrap();
        painter.paint(&stage, Some(&layout), &mut canvas);
        assert!(!damage_rect(&stage, &shown, Some(&layout)).is_empty());
        shown = BufferContents::Drawn(layout);
        assert_eq!(COUNT.get() > before, index == 0, "frame {index}");
        while stage.preload_next(&facts_at(20)).unwrap() {}
    }
}
