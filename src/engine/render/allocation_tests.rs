//! Tests that drawing a frame allocates no memory once the animation's images have been preloaded.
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

#[test]
fn only_the_first_frame_of_a_layered_theme_allocates_even_if_the_level_changes() {
    const PANEL: Size = Size::new(200, 300);
    let (theme, _) = Theme::load(&ThemeSource::builtin(), AlphaMode::Reject).unwrap();
    let vars_at = |level: u32| ThemeVars {
        minutes_to_full: Some(100 - level),
        ..ThemeVars::charging(Level::clamped(level.into()))
    };
    let scenes = Vec::from_iter((20..30).flat_map(|level| theme.playlist.cycle(vars_at(level))));
    let mut renderer = Renderer::without_screen(theme, ViewportSettings::default());
    renderer.set_screen(PANEL, Rotation::Deg90);
    let format = PixelFormat::XRGB8888;
    let clock = TimeOfDay::default();
    let mut painter = Painter::default();
    let mut buffers = [(); 3].map(|()| (vec![0; PANEL.area() as usize * 4], BufferContents::Black));
    let mut on_screen = BufferContents::Black;

    for (index, (scene, _)) in scenes.into_iter().enumerate() {
        let allocations_before = ALLOCATIONS.get();
        let layout = renderer.layout(scene, &clock).unwrap();
        let (bytes, contents) = &mut buffers[index % 3];
        let mut canvas =
            Canvas::new(bytes, PANEL, PANEL.width as usize * 4, format, contents).unwrap();
        painter.paint(&renderer, Some(&layout), &mut canvas);
        assert!(!damage_rect(&renderer, &on_screen, Some(&layout)).is_empty());
        on_screen = BufferContents::Drawn(layout);
        assert_eq!(ALLOCATIONS.get() > allocations_before, index == 0, "frame {index}");
        while renderer.preload_next(&vars_at(20)).unwrap() {}
    }
}
