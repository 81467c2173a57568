//! Draws the preview for a window or a console: the device's screen, scaled to fit, and a caption beside or
//! below it. The caption has the status, the key help and the theme's diagnostics. A zoomed screen fills the
//! view, and has only a status bar.

use super::{controls, session::PreviewSession};
use crate::{
    authoring::bitmap_ops::{BACKGROUND_COLOUR, TEXT_COLOUR},
    engine::{
        charger::LedState,
        diagnostic::Problem,
        geometry::{Rect, Size},
        image::{Bitmap, Rgb},
    },
};

const KEY_HELP_COLOUR: Rgb = [150, 155, 166];
const STATUS_COLOUR: Rgb = [255, 205, 90];
const DIAGNOSTIC_COLOUR: Rgb = [255, 130, 120];
/// The width of the caption when it is beside the device's screen, as a multiple of the line height.
const CAPTION_WIDTH: u32 = 16;
/// The height of the caption when it is below the device's screen, in lines.
const CAPTION_HEIGHT: u32 = 26;
/// The height of the status bar below a zoomed screen, in lines.
const STATUS_BAR_HEIGHT: u32 = 3;

/// Returns an initial window size that shows `panel` and the caption, and fits easily on `desktop`.
pub fn window_size(panel: Size, desktop: Size) -> Size {
    let max_size = Size::new(desktop.width / 2, desktop.height * 5 / 6);
    let scaled_panel = panel.scaled(panel.scale_to_fit(max_size).min(1.0));
    let height = scaled_panel.height.max(560);
    let caption_width = (CAPTION_WIDTH + 1) * line_height(Size::new(height, height));
    Size::new(scaled_panel.width + caption_width, height)
}

fn line_height(view_size: Size) -> u32 {
    (view_size.shorter_side() / 36).max(18)
}

pub fn draw(session: &mut PreviewSession, view_size: Size) -> Result<Bitmap, Problem> {
    let line_height = line_height(view_size);
    let panel = session.device.renderer.panel_size();
    let is_zoomed_in = session.zoom.is_zoomed_in();
    let (panel_area, caption) = split_view(view_size, panel, is_zoomed_in);
    let picture_area =
        if is_zoomed_in { panel_area } else { without_margin(panel_area, line_height) };
    let content = session.render_content();
    let picture = session.zoom.draw(Rect::from_size(panel), panel, content, picture_area)?;
    let mut view = Bitmap::solid(view_size, BACKGROUND_COLOUR)?;
    let picture_rect = Rect::centred(picture.size, panel_area);
    view.paste(&picture, picture_rect.left, picture_rect.top);

    let margin = line_height as i32 / 2;
    let caption = Rect { right: caption.right - margin, ..caption.translated(margin, margin) };
    if is_zoomed_in {
        draw_status_bar(&mut view, session, caption)?;
    } else {
        draw_caption(&mut view, session, caption)?;
    }
    Ok(view)
}

/// Returns the area for the device's screen, which starts at the top left corner, and the area for the text.
fn split_view(view_size: Size, panel: Size, is_zoomed_in: bool) -> (Size, Rect) {
    let line_height = line_height(view_size);
    let Size { width, height } = view_size;
    let text_lines = if is_zoomed_in { STATUS_BAR_HEIGHT } else { CAPTION_HEIGHT };
    let left_area = Size::new(width.saturating_sub(CAPTION_WIDTH * line_height), height);
    let top_area = Size::new(width, height.saturating_sub(text_lines * line_height));
    // The device's screen goes to the left of the caption or above it, whichever shows it larger.
    let scale_for = |area| panel.scale_to_fit(without_margin(area, line_height)).min(1.0);
    if !is_zoomed_in && scale_for(left_area) >= scale_for(top_area) {
        (left_area, Rect { left: left_area.width as i32, ..Rect::from_size(view_size) })
    } else {
        (top_area, Rect { top: top_area.height as i32, ..Rect::from_size(view_size) })
    }
}

fn without_margin(area: Size, margin: u32) -> Size {
    Size::new(area.width.saturating_sub(margin).max(1), area.height.saturating_sub(margin).max(1))
}

fn draw_caption(
    view: &mut Bitmap,
    session: &PreviewSession,
    mut area: Rect,
) -> Result<(), Problem> {
    let line_height = line_height(view.size);
    let margin = line_height as i32 / 2;
    let [lines @ .., led_line] = session.state_lines();
    for text in lines {
        area.top = view.draw_text(&text, area, line_height, TEXT_COLOUR);
    }
    let beside_led = draw_led(view, session.device.led(), area)?;
    area.top = view.draw_text(&led_line, beside_led, line_height, TEXT_COLOUR);
    area.top = view.draw_text(&session.status_line, area, line_height, STATUS_COLOUR) + margin;
    for (key, action) in controls::KEY_HELP {
        view.draw_text(key, area, line_height, TEXT_COLOUR);
        let action_rect = Rect { left: area.left + 10 * margin, ..area };
        area.top = view.draw_text(action, action_rect, line_height, KEY_HELP_COLOUR);
    }
    for diagnostic in session.device.diagnostics.0.iter().take(3) {
        area.top += margin;
        area.top = view.draw_text(&diagnostic.one_line(), area, line_height, DIAGNOSTIC_COLOUR);
    }
    Ok(())
}

fn draw_status_bar(
    view: &mut Bitmap,
    session: &PreviewSession,
    mut area: Rect,
) -> Result<(), Problem> {
    let line_height = line_height(view.size);
    let [level, _, _, playback, _] = session.state_lines();
    let beside_led = draw_led(view, session.device.led(), area)?;
    area.top =
        view.draw_text(&format!("{playback}, {level}"), beside_led, line_height, TEXT_COLOUR);
    if session.status_line.is_empty() {
        let help = "Shift and arrows pan. Z zooms further, and out after 8x.";
        view.draw_text(help, area, line_height, KEY_HELP_COLOUR);
    } else {
        view.draw_text(&session.status_line, area, line_height, STATUS_COLOUR);
    }
    Ok(())
}

/// Draws the LED at the top left of `area`, in the colours of a multicolour LED. Returns the area to its right.
fn draw_led(view: &mut Bitmap, led: LedState, area: Rect) -> Result<Rect, Problem> {
    let line_height = line_height(view.size);
    let colour = match led {
        LedState::Off => [0, 0, 0],
        LedState::Charging => [255, 60, 40],
        LedState::Full => [40, 230, 80],
    };
    let side = line_height * 2 / 3;
    view.paste(
        &Bitmap::solid(Size::new(side, side), colour)?,
        area.left,
        area.top + side as i32 / 8,
    );
    Ok(Rect { left: area.left + line_height as i32, ..area })
}
