//! Measures the memory that a theme needs on one screen, by loading everything that it can show.

use std::collections::BTreeSet;

use super::{
    renderer::Renderer,
    sprite_cache::{CachedSprite, ImageUser},
};
use crate::engine::{
    charger::{SpecialPicture, ThemeVars},
    diagnostic::Diagnostic,
    theme::spec::ElementContent,
};

#[derive(Debug, Default)]
pub struct MemoryUse {
    /// The strip, the cache, the glyphs and the reusable buffers together.
    pub total_bytes: usize,
    pub strip_bytes: usize,
    /// The cache entries of the images for which the cache has no room.
    pub uncached: BTreeSet<usize>,
}

impl Renderer {
    /// Call this directly after setting the screen. The texts are measured for `vars`.
    pub fn measure_memory(&mut self, vars: &ThemeVars) -> Result<MemoryUse, Diagnostic> {
        let mut memory =
            MemoryUse { strip_bytes: self.theme.store.byte_count(), ..MemoryUse::default() };
        let frame_count = self.theme.frames.len();
        self.measure_user(&mut memory, ImageUser::Frame, frame_count, &Self::frame)?;
        for element in 0..self.theme.elements.len() {
            match self.theme.elements[element].content.clone() {
                ElementContent::Images(images, placement) => self.measure_user(
                    &mut memory,
                    ImageUser::Element(element),
                    images.len(),
                    &|renderer, index| renderer.layer(element, images[index], placement),
                )?,
                ElementContent::Text(_) => {
                    self.text_extent(element, vars)?;
                }
            }
        }
        let mut pictures = SpecialPicture::ALL.to_vec();
        pictures.retain(|picture| self.theme.special_pictures[*picture as usize].is_some());
        self.measure_user(
            &mut memory,
            ImageUser::SpecialPicture,
            pictures.len(),
            &|renderer, index| renderer.special_picture(pictures[index]),
        )?;
        memory.total_bytes += self.theme.store.byte_count();
        Ok(memory)
    }

    /// Loads the images of one user, and counts the largest size of its buffer.
    fn measure_user(
        &mut self,
        memory: &mut MemoryUse,
        user: ImageUser,
        image_count: usize,
        load: &dyn Fn(&mut Self, usize) -> Result<CachedSprite, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let mut buffer_bytes = 0;
        for index in 0..image_count {
            memory.uncached.extend(load(self, index)?.buffered.map(|image| image.entry));
            buffer_bytes = buffer_bytes.max(self.sprite_cache.buffer_bytes(user));
        }
        memory.total_bytes += buffer_bytes;
        self.sprite_cache.free_unused_buffers();
        Ok(())
    }
}
