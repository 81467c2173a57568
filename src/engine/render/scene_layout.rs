//! What a scene puts on a stage, from the background up.

use std::fmt;

use super::{
    clock::Clock,
    gauge_mask::GaugeMask,
    layout::{Layout, PlacedSprite},
    renderer::{LabelSlot, Renderer},
    sprite_cache::CachedSprite,
};
use crate::engine::{
    charger::{Level, Scene, ThemeVars},
    diagnostic::Diagnostic,
    geometry::Rect,
    theme::spec::{Anchor, ElementContent, ElementKind, Placement},
};

impl Renderer {
    pub fn layout(&mut self, scene: Scene, clock: &dyn Clock) -> Result<Layout, Diagnostic> {
        self.layout_filtered(scene, clock, &|_| true)
    }

    /// Likewise, with only those of the theme's elements that are wanted.
    pub fn layout_filtered(
        &mut self,
        scene: Scene,
        clock: &dyn Clock,
        is_wanted: &dyn Fn(usize) -> bool,
    ) -> Result<Layout, Diagnostic> {
        self.items.clear();
        match scene {
            Scene::Special(picture) => {
                let picture = self.special_picture(picture)?;
                self.add_centred(picture);
            }
            Scene::Frame { index, step, vars: facts } => {
                let frame = index.map(|index| self.frame(index)).transpose()?;
                let count = self.theme.elements.len();
                let backgrounds =
                    self.theme.elements.partition_point(|it| it.kind == ElementKind::Background);
                for element in (0..backgrounds).filter(|it| is_wanted(*it)) {
                    self.add_element(element, step, &facts, clock)?;
                }
                frame.into_iter().for_each(|frame| self.add_centred(frame));
                for element in (backgrounds..count).filter(|it| is_wanted(*it)) {
                    self.add_element(element, step, &facts, clock)?;
                }
            }
        }
        Ok(self.layouts.acquire(&self.items))
    }

    fn add_centred(&mut self, exhibit: CachedSprite) {
        let rect = self.viewport.anchor(Anchor::Centre(0), Anchor::Centre(0), exhibit.size);
        self.items.push(PlacedSprite::new(exhibit.sprite, rect, exhibit.dithering()));
        self.add_second_eye(self.items.len() - 1, self.viewport.second_eye_offset);
    }

    /// Draws the items from `first` on again, for the other eye.
    fn add_second_eye(&mut self, first: usize, shift: Option<i32>) {
        let Some(shift) = shift else { return };
        for index in first..self.items.len() {
            self.items.push(self.items[index].translated(shift, 0));
        }
    }

    fn add_element(
        &mut self,
        element: usize,
        step: u32,
        facts: &ThemeVars,
        clock: &dyn Clock,
    ) -> Result<(), Diagnostic> {
        if !self.theme.is_visible(element, facts) {
            return Ok(());
        }
        let (first, mut shift) = (self.items.len(), self.viewport.second_eye_offset);
        match self.theme.elements[element].content {
            ElementContent::Images(ref reel, placing) => {
                let Some(&image) = reel.get(step as usize % reel.len().max(1)) else {
                    return Ok(());
                };
                let exhibit = self.layer(image, placing)?;
                self.items.extend(self.placed(exhibit, placing, facts.percent));
                if placing == Placement::Cover {
                    shift = shift.and(Some(exhibit.size.width as i32));
                }
            }
            ElementContent::Text(_) => self.add_text(element, facts, clock)?,
        }
        self.add_second_eye(first, shift);
        Ok(())
    }

    fn placed(
        &self,
        exhibit: CachedSprite,
        placing: Placement,
        level: Level,
    ) -> Option<PlacedSprite> {
        let item = |rect| PlacedSprite::new(exhibit.sprite, rect, exhibit.dithering());
        let Placement::At { x, y, gauge } = placing else {
            return Some(item(Rect::from_size(exhibit.size)));
        };
        let whole =
            item(self.viewport.anchor(x.scaled(self.scale), y.scaled(self.scale), exhibit.size));
        match (gauge, level) {
            (None, _) | (_, Level::FULL) => Some(whole),
            (_, Level::EMPTY) => None,
            (Some(direction), _) => Some(PlacedSprite {
                mask: Some(GaugeMask::new(direction, level, exhibit.size)),
                ..whole
            }),
        }
    }

    fn add_text(
        &mut self,
        element: usize,
        facts: &ThemeVars,
        clock: &dyn Clock,
    ) -> Result<(), Diagnostic> {
        let line = self.theme.elements[element].text();
        let time = fmt::from_fn(|f| write!(f, "{}", clock.time_of_day()));
        if line.and_then(|line| line.template.expand(facts, &time, &mut self.text_buffer)).is_none()
        {
            return Ok(());
        }
        self.label(element);
        let LabelSlot::Ready(label) = &mut self.labels[element] else { return Ok(()) };
        let set =
            label.lay_out(&self.text_buffer, self.viewport, &mut self.theme.store, &mut self.items);
        set.map_err(|fault| fault.in_file(self.theme.source.path()))
    }

    /// Gets ready one more of the pictures that a cycle with these facts shows, so that drawing it
    /// is quick and allocates nothing. Returns whether there may be more.
    pub fn preload_next(&mut self, facts: &ThemeVars) -> Result<bool, Diagnostic> {
        let is_missing = |index: &usize| !self.sprites.contains(self.theme.frames[*index].image);
        let frame = self.theme.playlist.matching_frames(facts, 0).find(is_missing);
        if let Some(index) = frame {
            self.frame(index)?;
        }
        let mut has_more = frame.is_some();
        for element in 0..self.theme.elements.len() {
            has_more |= self.theme.is_visible(element, facts) && self.preload_element(element)?;
        }
        Ok(has_more)
    }

    fn preload_element(&mut self, element: usize) -> Result<bool, Diagnostic> {
        match (&self.theme.elements[element].content, &mut self.labels[element]) {
            (ElementContent::Images(reel, placing), _) => {
                match reel.iter().find(|it| !self.sprites.contains(**it)) {
                    Some(&image) => self.layer(image, *placing).map(|_| true),
                    None => Ok(false),
                }
            }
            (ElementContent::Text(line), LabelSlot::Ready(label)) => {
                let added =
                    label.add_glyphs(line.template.characters().into_iter(), &mut self.theme.store);
                added.map(|()| false).map_err(|fault| fault.in_file(self.theme.source.path()))
            }
            (ElementContent::Text(_), _) => Ok(false),
        }
    }
}
