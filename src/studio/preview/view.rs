//! Draws the preview for a window or a console: the device's screen, scaled to fit, and a caption beside or
//! below it. The caption has the status, the key help and the theme's diagnostics.

use super::{controls, session::PreviewSession};
use crate::{
    authoring::bitmap_ops::{BACKGROUND_COLOUR, TEXT_COLOUR},
    engine::{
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
const CAPTION_HEIGHT: u32 = 24;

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
    let scale_for = |area: Size| {
        let width = area.width.saturating_sub(line_height).max(1);
        let height = area.height.saturating_sub(line_height).max(1);
        panel.scale_to_fit(Size::new(width, height)).min(1.0)
    };
    // The device's screen goes to the left of the caption or above it, whichever shows it larger.
    let Size { width, height } = view_size;
    let left_area = Size::new(width.saturating_sub(CAPTION_WIDTH * line_height), height);
    let top_area = Size::new(width, height.saturating_sub(CAPTION_HEIGHT * line_height));
    let (panel_area, mut caption) = if scale_for(left_area) >= scale_for(top_area) {
        (left_area, Rect { left: left_area.width as i32, ..Rect::from_size(view_size) })
    } else {
        (top_area, Rect { top: top_area.height as i32, ..Rect::from_size(view_size) })
    };

    let scale = scale_for(panel_area);
    let mut panel_image = Bitmap::black(panel.scaled(scale))?;
    if let Some((content_rect, content)) = session.render_content() {
        let zoom_rect = session.zoom_rect();
        let zoomed_scale = scale * f64::from(session.zoom);
        let offset = [content_rect.left - zoom_rect.left, content_rect.top - zoom_rect.top];
        let [left, top] = offset.map(|pixels| (f64::from(pixels) * zoomed_scale).round() as i32);
        panel_image.paste(&content.zoomed(content_rect.size().scaled(zoomed_scale))?, left, top);
    }
    let mut view = Bitmap::solid(view_size, BACKGROUND_COLOUR)?;
    let panel_rect = Rect::centred(panel_image.size, panel_area);
    view.paste(&panel_image, panel_rect.left, panel_rect.top);

    let margin = line_height as i32 / 2;
    caption.left += margin;
    caption.top += margin;
    caption.right -= margin;
    for text in session.state_lines() {
        caption.top = view.draw_text(&text, caption, line_height, TEXT_COLOUR);
    }
    caption.top =
        view.draw_text(&session.status_line, caption, line_height, STATUS_COLOUR) + margin;
    for (key, action) in controls::KEY_HELP {
        view.draw_text(key, caption, line_height, TEXT_COLOUR);
        let action_rect = Rect { left: caption.left + 10 * margin, ..caption };
        caption.top = view.draw_text(action, action_rect, line_height, KEY_HELP_COLOUR);
    }
    for diagnostic in session.device.diagnostics.0.iter().take(3) {
        caption.top += margin;
        caption.top =
            view.draw_text(&diagnostic.one_line(), caption, line_height, DIAGNOSTIC_COLOUR);
    }
    Ok(view)
}
