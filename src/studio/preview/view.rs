//! The phone's screen, scaled to fit, with the keys and the state beside or below it.

use super::{controls, session::PreviewSession};
use crate::{
    authoring::bitmap_ops::{BACKGROUND_COLOUR, TEXT_COLOUR},
    engine::{
        diagnostic::Problem,
        geometry::{Rect, Size},
        image::{Bitmap, Rgb},
    },
};

const DIM: Rgb = [150, 155, 166];
const NEWS: Rgb = [255, 205, 90];
const FAULT: Rgb = [255, 130, 120];
/// The caption's room, in lines: beside the phone, and below it.
const CAPTION_WIDTH: u32 = 16;
const CAPTION_HEIGHT: u32 = 24;

/// A size for a window that shows `panel` well within `desktop`.
pub fn window_size(panel: Size, desktop: Size) -> Size {
    let room = Size::new(desktop.width / 2, desktop.height * 5 / 6);
    let phone = panel.scaled(panel.scale_to_fit(room).min(1.0));
    let height = phone.height.max(560);
    Size::new(phone.width + (CAPTION_WIDTH + 1) * line_height(Size::new(height, height)), height)
}

fn line_height(area: Size) -> u32 {
    (area.shorter_side() / 36).max(18)
}

pub fn draw(session: &mut PreviewSession, area: Size) -> Result<Bitmap, Problem> {
    let (line, panel) = (line_height(area), session.device.renderer.panel_size());
    let inset = |width: u32, height: u32| {
        Size::new(width.saturating_sub(line).max(1), height.saturating_sub(line).max(1))
    };
    let beside = Size::new(area.width.saturating_sub(CAPTION_WIDTH * line), area.height);
    let above = Size::new(area.width, area.height.saturating_sub(CAPTION_HEIGHT * line));
    let factor_in = |room: Size| panel.scale_to_fit(inset(room.width, room.height)).min(1.0);
    let (room, mut caption) = if factor_in(beside) >= factor_in(above) {
        (beside, Rect { left: beside.width as i32, ..Rect::from_size(area) })
    } else {
        (above, Rect { top: above.height as i32, ..Rect::from_size(area) })
    };

    let factor = factor_in(room);
    let mut phone = Bitmap::black(panel.scaled(factor))?;
    if let Some((part, pixels)) = session.lit_part() {
        let (viewport, factor) = (session.viewport(), factor * f64::from(session.zoom));
        let corner = [part.left - viewport.left, part.top - viewport.top];
        let [left, top] = corner.map(|at| (f64::from(at) * factor).round() as i32);
        phone.paste(&pixels.zoomed(part.size().scaled(factor))?, left, top);
    }
    let mut view = Bitmap::solid(area, BACKGROUND_COLOUR)?;
    let place = Rect::centred(phone.size, room);
    view.paste(&phone, place.left, place.top);

    let half = line as i32 / 2;
    caption = Rect {
        left: caption.left + half,
        top: caption.top + half,
        right: caption.right - half,
        ..caption
    };
    for text in session.state() {
        caption.top = view.draw_text(&text, caption, line, TEXT_COLOUR);
    }
    caption.top = view.draw_text(&session.status_line, caption, line, NEWS) + half;
    for (key, meaning) in controls::KEYS {
        view.draw_text(key, caption, line, TEXT_COLOUR);
        caption.top =
            view.draw_text(meaning, Rect { left: caption.left + 10 * half, ..caption }, line, DIM);
    }
    for found in session.device.diagnostics.0.iter().take(3) {
        caption.top = view.draw_text(
            &found.one_line(),
            Rect { top: caption.top + half, ..caption },
            line,
            FAULT,
        );
    }
    Ok(view)
}
