//! What a scene puts on a stage, from the background up.

use super::{
    clock::Clock,
    gauge_mask::Cut,
    layout::{Item, Layout},
    renderer::{Lettering, Stage},
    sprite_cache::Exhibit,
};
use crate::engine::{
    charger::{Facts, Level, Scene},
    diagnostic::Diagnostic,
    geometry::Rect,
    theme::spec::{Anchor, Kind, Look, Placing},
};

impl Stage {
    pub fn layout(&mut self, scene: Scene, clock: &Clock) -> Result<Layout, Diagnostic> {
        self.layout_of(scene, clock, &|_| true)
    }

    /// Likewise, with only those of the theme's elements that are wanted.
    pub fn layout_of(
        &mut self,
        scene: Scene,
        clock: &Clock,
        is_wanted: &dyn Fn(usize) -> bool,
    ) -> Result<Layout, Diagnostic> {
        self.items.clear();
        match scene {
            Scene::Picture(picture) => {
                let picture = self.picture(picture)?;
                self.add_centred(picture);
            }
            Scene::Frame { index, step, facts } => {
                let frame = index.map(|index| self.frame(index)).transpose()?;
                let count = self.theme.elements.len();
                let backgrounds =
                    self.theme.elements.partition_point(|it| it.kind == Kind::Background);
                for element in (0..backgrounds).filter(|it| is_wanted(*it)) {
                    self.add_element(element, step, &facts, clock)?;
                }
                frame.into_iter().for_each(|frame| self.add_centred(frame));
                for element in (backgrounds..count).filter(|it| is_wanted(*it)) {
                    self.add_element(element, step, &facts, clock)?;
                }
            }
        }
        Ok(self.layouts.of(&self.items))
    }

    fn add_centred(&mut self, exhibit: Exhibit) {
        let rect = self.room.anchor(Anchor::Centre(0), Anchor::Centre(0), exhibit.size);
        self.items.push(Item::new(exhibit.sprite, rect, exhibit.finish()));
        self.add_twins(self.items.len() - 1, self.room.twin);
    }

    /// Draws the items from `first` on again, for the other eye.
    fn add_twins(&mut self, first: usize, shift: Option<i32>) {
        let Some(shift) = shift else { return };
        for index in first..self.items.len() {
            self.items.push(self.items[index].moved(shift, 0));
        }
    }

    fn add_element(
        &mut self,
        element: usize,
        step: u32,
        facts: &Facts,
        clock: &Clock,
    ) -> Result<(), Diagnostic> {
        if !self.theme.shows(element, facts) {
            return Ok(());
        }
        let (first, mut shift) = (self.items.len(), self.room.twin);
        match self.theme.elements[element].look {
            Look::Pictures(ref reel, placing) => {
                let Some(&image) = reel.get(step as usize % reel.len().max(1)) else {
                    return Ok(());
                };
                let exhibit = self.layer(image, placing)?;
                self.items.extend(self.placed(exhibit, placing, facts.percent));
                if placing == Placing::Cover {
                    shift = shift.and(Some(exhibit.size.width as i32));
                }
            }
            Look::Text(_) => self.add_words(element, facts, clock)?,
        }
        self.add_twins(first, shift);
        Ok(())
    }

    fn placed(&self, exhibit: Exhibit, placing: Placing, level: Level) -> Option<Item> {
        let item = |rect| Item::new(exhibit.sprite, rect, exhibit.finish());
        let Placing::At { x, y, gauge } = placing else {
            return Some(item(Rect::of(exhibit.size)));
        };
        let whole =
            item(self.room.anchor(x.scaled(self.factor), y.scaled(self.factor), exhibit.size));
        match (gauge, level) {
            (None, _) | (_, Level::FULL) => Some(whole),
            (_, Level::EMPTY) => None,
            (Some(direction), _) => {
                Some(Item { cut: Some(Cut::new(direction, level, exhibit.size)), ..whole })
            }
        }
    }

    fn add_words(
        &mut self,
        element: usize,
        facts: &Facts,
        clock: &Clock,
    ) -> Result<(), Diagnostic> {
        let line = self.theme.elements[element].text();
        if line.and_then(|line| line.wording.write(facts, clock, &mut self.words)).is_none() {
            return Ok(());
        }
        self.label(element);
        let Lettering::Ready(label) = &mut self.labels[element] else { return Ok(()) };
        let set = label.set(&self.words, self.room, &mut self.theme.store, &mut self.items);
        set.map_err(|fault| fault.in_file(self.theme.source.path()))
    }

    /// Gets ready one more of the pictures that a cycle with these facts shows, so that drawing it
    /// is quick and allocates nothing. Returns whether there may be more.
    pub fn prepare(&mut self, facts: &Facts) -> Result<bool, Diagnostic> {
        let is_missing = |index: &usize| !self.gallery.has(self.theme.frames[*index].image);
        let frame = self.theme.playlist.suiting(facts, 0).find(is_missing);
        if let Some(index) = frame {
            self.frame(index)?;
        }
        let mut has_more = frame.is_some();
        for element in 0..self.theme.elements.len() {
            has_more |= self.theme.shows(element, facts) && self.prepare_element(element)?;
        }
        Ok(has_more)
    }

    fn prepare_element(&mut self, element: usize) -> Result<bool, Diagnostic> {
        match (&self.theme.elements[element].look, &mut self.labels[element]) {
            (Look::Pictures(reel, placing), _) => {
                match reel.iter().find(|it| !self.gallery.has(**it)) {
                    Some(&image) => self.layer(image, *placing).map(|_| true),
                    None => Ok(false),
                }
            }
            (Look::Text(line), Lettering::Ready(label)) => {
                let added =
                    label.add_glyphs(line.wording.characters().into_iter(), &mut self.theme.store);
                added.map(|()| false).map_err(|fault| fault.in_file(self.theme.source.path()))
            }
            (Look::Text(_), _) => Ok(false),
        }
    }
}
