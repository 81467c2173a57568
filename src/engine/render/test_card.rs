//! The test card of `offcharge selftest`: a border, an arrow, a message and three labelled colour patches.
//!
//! Apart from the border, everything lies inside the largest circle on the screen, so it fits a round watch.

use super::{
    layout::{Dithering, FULL_BRIGHTNESS, Layout, PlacedSprite},
    renderer::Renderer,
    text_label::TextLabel,
};
use crate::engine::{
    diagnostic::Problem,
    geometry::Size,
    image::{ColourFormat, OPAQUE, Rgb, font::Font, glyph::Spacing, outline_font::OutlineFont},
    text::builtin_font,
    theme::{position::Anchor, spec::TextStyle},
};

const WHITE: Rgb = [255; 3];
const PATCHES: [(&str, Rgb); 3] =
    [("red", [255, 0, 0]), ("green", [0, 255, 0]), ("blue", [0, 0, 255])];
const CENTRE: Anchor = Anchor::Centre(0);

impl Renderer {
    /// Lays out the test card with `message`, or an empty screen for `None`. Earlier layouts become invalid.
    pub fn test_card(&mut self, message: Option<&str>) -> Result<Layout, Problem> {
        // This frees the sprites of the previous card.
        self.set_screen(self.panel_size(), self.rotation());
        self.placed_sprites.clear();
        if let Some(message) = message {
            let size = self.viewport.size();
            let unit = f64::from(size.shorter_side());
            let height = f64::from(size.height).min(1.6 * unit);
            let width = f64::from(size.width).min(1.4 * unit);
            self.add_border()?;
            self.add_arrow(-0.34 * height, 0.2 * unit)?;
            self.add_message(message, -0.02 * height, [0.82 * width, 0.38 * height], 0.085 * unit)?;
            self.add_patches(0.25 * height, unit)?;
            self.add_second_eye(0, self.viewport.second_eye_offset);
        }
        Ok(self.layout_pool.acquire(&self.placed_sprites, FULL_BRIGHTNESS))
    }

    fn add_border(&mut self) -> Result<(), Problem> {
        let size = self.viewport.size();
        let thickness = size.shorter_side().div_ceil(100);
        for edge in [Anchor::Start(0), Anchor::End(0)] {
            self.add_shape([CENTRE, edge], Size::new(size.width, thickness), WHITE, &|_, _| true)?;
            self.add_shape([edge, CENTRE], Size::new(thickness, size.height), WHITE, &|_, _| true)?;
        }
        // A square screen may be a round one, which would show almost none of those four lines.
        if size.width == size.height {
            self.add_shape([CENTRE; 2], size, WHITE, &|x, y| {
                (0.49 * 0.49..0.25).contains(&(x * x + y * y))
            })?;
        }
        Ok(())
    }

    fn add_arrow(&mut self, centre_y: f64, length: f64) -> Result<(), Problem> {
        let is_inside = |x: f64, y: f64| x.abs() < if y < 0.0 { y + 0.5 } else { 0.16 };
        self.add_shape([CENTRE, offset(centre_y)], pixels(length, length), WHITE, &is_inside)
    }

    fn add_patches(&mut self, centre_y: f64, unit: f64) -> Result<(), Problem> {
        let mut label = label(0.065 * unit)?;
        for (column, (name, colour)) in (-1..).zip(PATCHES) {
            let x = offset(f64::from(column) * 0.2 * unit);
            let size = pixels(0.18 * unit, 0.1 * unit);
            self.add_shape([x, offset(centre_y)], size, colour, &|_, _| true)?;
            self.add_line(&mut label, name, [x, offset(centre_y + 0.09 * unit)])?;
        }
        Ok(())
    }

    /// Wraps `message`, and makes its font smaller until it fits in `width` and `height`.
    fn add_message(
        &mut self,
        message: &str,
        centre_y: f64,
        [width, height]: [f64; 2],
        mut line_height: f64,
    ) -> Result<(), Problem> {
        const MIN_LINE_HEIGHT: f64 = 8.0;
        let (mut label, lines) = loop {
            let label = label(line_height)?;
            let lines = wrap(message, &label, width);
            if lines.len() as f64 * line_height <= height || line_height <= MIN_LINE_HEIGHT {
                break (label, lines);
            }
            line_height *= 0.9;
        };
        let mut y = centre_y - (lines.len() as f64 - 1.0) * line_height / 2.0;
        for line in &lines {
            self.add_line(&mut label, line, [CENTRE, offset(y)])?;
            y += line_height;
        }
        Ok(())
    }

    fn add_line(
        &mut self,
        label: &mut TextLabel,
        text: &str,
        [x, y]: [Anchor; 2],
    ) -> Result<(), Problem> {
        label.style = TextStyle { x: x.into(), y: y.into(), ..label.style };
        label.lay_out(text, 0.0, self.viewport, &mut self.theme.store, &mut self.placed_sprites)?;
        Ok(())
    }

    /// `is_inside` gets a pixel's position as fractions of `size`, from -0.5 to 0.5.
    fn add_shape(
        &mut self,
        [x, y]: [Anchor; 2],
        size: Size,
        [r, g, b]: Rgb,
        is_inside: &dyn Fn(f64, f64) -> bool,
    ) -> Result<(), Problem> {
        let fraction = |index, length| (f64::from(index) + 0.5) / f64::from(length) - 0.5;
        let mut coverage = Vec::new();
        for row in 0..size.height {
            for column in 0..size.width {
                let is_set = is_inside(fraction(column, size.width), fraction(row, size.height));
                coverage.push(if is_set { OPAQUE } else { 0 });
            }
        }
        let format = ColourFormat::coverage([r, g, b, OPAQUE]);
        let sprite = self.theme.store.add_rows(size, &format, &coverage)?;
        let rect = self.viewport.anchor(x, y, size);
        self.placed_sprites.push(PlacedSprite::new(sprite, rect, Dithering::Never));
        Ok(())
    }
}

fn offset(from_centre: f64) -> Anchor {
    Anchor::Centre(from_centre.round() as i32)
}

fn pixels(width: f64, height: f64) -> Size {
    Size::new(width.ceil() as u32, height.ceil() as u32)
}

/// Returns a white label that can draw printable ASCII.
fn label(line_height: f64) -> Result<TextLabel, Problem> {
    let glyphs = OutlineFont::open(&builtin_font::file(), &Vec::from_iter(' '..='~'))?;
    let style = TextStyle { x: CENTRE.into(), y: CENTRE.into(), colour: WHITE, alpha: OPAQUE };
    Ok(TextLabel::new(style, Font::outline(glyphs, line_height, Spacing::Proportional), false))
}

/// Breaks `text` at each line feed, and between words where a line would be wider than `width`.
fn wrap(text: &str, label: &TextLabel, width: f64) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.lines() {
        let mut line = String::new();
        for word in paragraph.split_whitespace() {
            let longer = format!("{line} {word}").trim_start().to_owned();
            if line.is_empty() || f64::from(label.size(&longer).width) <= width {
                line = longer;
            } else {
                lines.push(std::mem::replace(&mut line, word.to_owned()));
            }
        }
        lines.push(line);
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{
        geometry::Rect,
        image::AlphaMode,
        render::{Rotation, ViewportSettings},
        theme::{Theme, ThemeSource},
    };

    const LONG_MESSAGE: &str = "The device will sleep for 6 seconds. If it stays dark for 30 seconds, press power.\n(1 of 4)";

    fn card_rects(width: u32, height: u32) -> Vec<Rect> {
        let size = Size::new(width, height);
        let (theme, _) = Theme::load(&ThemeSource::builtin(), AlphaMode::Flatten).unwrap();
        let mut renderer = Renderer::without_screen(theme, ViewportSettings::default());
        renderer.set_screen(size, Rotation::Deg0);
        let layout = renderer.test_card(Some(LONG_MESSAGE)).unwrap();
        layout.sprites().iter().map(|sprite| sprite.rect).collect()
    }

    #[test]
    fn the_card_fits_a_round_watch() {
        // The first five sprites are the border.
        for Rect { left, top, right, bottom } in &card_rects(384, 384)[5..] {
            let x = (left - 192).abs().max((right - 192).abs());
            let y = (top - 192).abs().max((bottom - 192).abs());
            assert!(x * x + y * y < 188 * 188, "{left}, {top}");
        }
    }

    #[test]
    fn the_text_stays_on_the_screen_and_off_the_arrow_and_the_patches() {
        for (width, height) in [(1080, 2400), (640, 480), (2560, 1600), (240, 280)] {
            let rects = card_rects(width, height);
            let screen = Rect::from_size(Size::new(width, height));
            let patch_width = pixels(0.18 * f64::from(width.min(height)), 1.0).width;
            let shapes =
                Vec::from_iter(rects[4..].iter().filter(|rect| rect.size().width >= patch_width));
            assert_eq!(shapes.len(), 4);
            for rect in &rects {
                assert_eq!(rect.intersection(screen), *rect);
                assert!(shapes.iter().all(|shape| *shape == rect || !shape.overlaps(*rect)));
            }
        }
    }

    #[test]
    fn a_tiny_screen_gets_a_card_too() {
        for (width, height) in [(1, 1), (3, 900), (128, 32)] {
            assert!(card_rects(width, height).len() >= 8);
        }
    }
}
