//! Which part of the simulated screen the preview shows, and at what scale.

use std::fmt;

use crate::engine::{
    diagnostic::Problem,
    geometry::{Rect, Size},
    image::Bitmap,
};

const MAX_FACTOR: u32 = 8;
/// A key press moves the view by this fraction of its size.
const PAN_STEP: f64 = 0.25;

pub struct Zoom {
    /// How many pixels wide a pixel of the panel is drawn. `None` shrinks the picture until it fits.
    factor: Option<u32>,
    /// How far the centre of the view is from the centre of the panel, in the panel's pixels.
    offset: (i32, i32),
    /// The scale of the latest drawing, and the part of the panel that it shows.
    scale: f64,
    visible: Rect,
    /// The space that the latest drawing had.
    area: Size,
}

impl Default for Zoom {
    fn default() -> Self {
        Self {
            factor: None,
            offset: (0, 0),
            scale: 1.0,
            visible: Rect::EMPTY,
            area: Size::default(),
        }
    }
}

impl Zoom {
    pub fn is_zoomed_in(&self) -> bool {
        self.factor.is_some()
    }

    /// Goes from the fitted picture to actual pixels, then doubles the scale up to 8, and then fits again.
    pub fn next(&mut self) {
        self.factor = match self.factor {
            None if self.scale < 1.0 => Some(1),
            None => Some(2),
            Some(MAX_FACTOR) => None,
            Some(factor) => Some(2 * factor),
        };
        if self.factor.is_none() {
            self.offset = (0, 0);
        }
    }

    pub fn pan(&mut self, right: i8, down: i8) {
        if let Some(factor) = self.factor {
            let step = self.area.scaled(PAN_STEP / f64::from(factor));
            self.offset.0 = self.offset.0.saturating_add(i32::from(right) * step.width as i32);
            self.offset.1 = self.offset.1.saturating_add(i32::from(down) * step.height as i32);
        }
    }

    /// Returns a picture that is at most as large as `area`. Without a zoom, it shows the part `fitted` of the
    /// panel. The panel is black outside `content`.
    pub fn draw(
        &mut self,
        fitted: Rect,
        panel: Size,
        content: Option<(Rect, Bitmap)>,
        area: Size,
    ) -> Result<Bitmap, Problem> {
        self.area = area;
        (self.scale, self.visible) = match self.factor {
            None => (fitted.size().scale_to_fit(area).min(1.0), fitted),
            Some(factor) => (factor.into(), self.keep_inside(panel, area, factor)),
        };
        let mut picture = Bitmap::black(self.visible.size().scaled(self.scale))?;
        let Some((content_rect, content)) = content else { return Ok(picture) };
        let shown = content_rect.intersection(self.visible);
        if !shown.is_empty() {
            let pixels = content.crop(shown.translated(-content_rect.left, -content_rect.top));
            let offset = [shown.left - self.visible.left, shown.top - self.visible.top];
            let [left, top] = offset.map(|pixels| (f64::from(pixels) * self.scale).round() as i32);
            picture.paste(&pixels.zoomed(shown.size().scaled(self.scale))?, left, top);
        }
        Ok(picture)
    }

    /// Limits the offset so that the view does not leave the panel, and returns the view.
    fn keep_inside(&mut self, panel: Size, area: Size, factor: u32) -> Rect {
        let size = Size::new(
            (area.width / factor).clamp(1, panel.width),
            (area.height / factor).clamp(1, panel.height),
        );
        let centred = Rect::centred(size, panel);
        self.offset = (
            self.offset.0.clamp(-centred.left, panel.width as i32 - centred.right),
            self.offset.1.clamp(-centred.top, panel.height as i32 - centred.bottom),
        );
        centred.translated(self.offset.0, self.offset.1)
    }
}

/// Describes the latest drawing, as `zoom 0.44x` or `zoom 2x from 0,930`.
impl fmt::Display for Zoom {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // Rounding down keeps a slightly shrunk picture from being called 1x.
        write!(f, "zoom {}x", (self.scale * 100.0).floor() / 100.0)?;
        if self.is_zoomed_in() {
            write!(f, " from {},{}", self.visible.left, self.visible.top)?;
        }
        Ok(())
    }
}
