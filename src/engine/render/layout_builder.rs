//! Lays out a scene (what the screen should show): lists its images and their positions, from bottom to top.

use super::{
    clock::Clock,
    gauge_mask::GaugeMask,
    layout::{FULL_BRIGHTNESS, Layout, PlacedSprite},
    renderer::Renderer,
    sprite_cache::CachedSprite,
};
use crate::engine::{
    charger::{Scene, ThemeVars},
    diagnostic::Diagnostic,
    geometry::Rect,
    theme::{
        position::Anchor,
        spec::{ElementContent, ElementKind, Placement},
    },
};

impl Renderer {
    pub fn layout(&mut self, scene: Scene, clock: &dyn Clock) -> Result<Layout, Diagnostic> {
        self.layout_filtered(scene, clock, &|_| true)
    }

    /// Like [`Self::layout`], but includes only the theme's elements (such as layers and texts) whose index
    /// satisfies `include_element`.
    pub fn layout_filtered(
        &mut self,
        scene: Scene,
        clock: &dyn Clock,
        include_element: &dyn Fn(usize) -> bool,
    ) -> Result<Layout, Diagnostic> {
        self.placed_sprites.clear();
        let mut vars = scene.vars();
        let (picture, frame_index, step) = match scene {
            Scene::Frame { index, step, .. } => (None, index, step),
            Scene::Special(special, _) => {
                vars.special = Some(special);
                let has_picture = !self.theme.has_only_lines_for(special);
                let picture = if has_picture { Some(self.special_picture(special)?) } else { None };
                (picture, self.theme.playlist.matching_frames(&vars, 0).next(), 0)
            }
        };
        let frame = match frame_index {
            Some(index) => Some(self.frame(index)?),
            None => None,
        };
        let element_count = self.theme.elements.len();
        let background_count =
            self.theme.elements.partition_point(|element| element.kind == ElementKind::Background);
        for element in (0..background_count).filter(|element| include_element(*element)) {
            self.add_element(element, step, &vars, clock)?;
        }
        for image in [picture, frame].into_iter().flatten() {
            self.add_centred(image);
        }
        for element in (background_count..element_count).filter(|element| include_element(*element))
        {
            self.add_element(element, step, &vars, clock)?;
        }
        self.sprite_cache.free_unused_buffers();
        let brightness = (vars.motion.brightness.to_f32() * f32::from(FULL_BRIGHTNESS)).round();
        Ok(self.layout_pool.acquire(&self.placed_sprites, brightness as u8))
    }

    fn add_centred(&mut self, cached: CachedSprite) {
        let rect = self.viewport.anchor(Anchor::Centre(0), Anchor::Centre(0), cached.size);
        self.placed_sprites.push(cached.placed_at(rect));
        self.add_second_eye(self.placed_sprites.len() - 1, self.viewport.second_eye_offset);
    }

    /// On a split screen (for a headset), repeats the sprites from index `first` onwards for the right
    /// eye, moved `offset` pixels to the right.
    pub(super) fn add_second_eye(&mut self, first: usize, offset: Option<i32>) {
        let Some(offset) = offset else { return };
        for index in first..self.placed_sprites.len() {
            self.placed_sprites.push(self.placed_sprites[index].translated(offset, 0));
        }
    }

    fn add_element(
        &mut self,
        element: usize,
        step: u32,
        vars: &ThemeVars,
        clock: &dyn Clock,
    ) -> Result<(), Diagnostic> {
        if !self.theme.is_visible(element, vars) {
            return Ok(());
        }
        let first = self.placed_sprites.len();
        let mut second_eye_offset = self.viewport.second_eye_offset;
        let progress = self.theme.elements[element].progress_source.progress(vars);
        match self.theme.elements[element].content {
            ElementContent::Images(_, Placement::At { gauge: Some(_), .. }) if progress <= 0.0 => {}
            ElementContent::Images(ref images, placement) => {
                let Some(&image) = images.get(step as usize % images.len().max(1)) else {
                    return Ok(());
                };
                let cached = self.layer(element, image, placement)?;
                self.placed_sprites.push(self.place_layer(cached, placement, progress));
                if placement == Placement::Cover && second_eye_offset.is_some() {
                    second_eye_offset = Some(cached.size.width as i32);
                }
            }
            ElementContent::Text(_) => {
                self.add_text(element, vars, clock)?;
                self.log_text_diagnostics();
            }
        }
        self.add_second_eye(first, second_eye_offset);
        Ok(())
    }

    /// Positions the image of a `background:`, `layer:` or `gauge:` line.
    fn place_layer(
        &self,
        cached: CachedSprite,
        placement: Placement,
        progress: f32,
    ) -> PlacedSprite {
        let Placement::At { x, y, gauge } = placement else {
            return cached.placed_at(Rect::from_size(cached.size));
        };
        let [x, y] = [x, y].map(|position| position.scaled(self.scale));
        let mut placed = cached.placed_at(self.viewport.place(x, y, progress, cached.size));
        if let Some(direction) = gauge
            && progress < 1.0
        {
            placed.mask = Some(GaugeMask::new(direction, progress, cached.size));
        }
        placed
    }
}
