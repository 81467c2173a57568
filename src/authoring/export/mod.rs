//! Exports a theme for stock Android's charger. The export shows the same pixels, for one screen size.

mod fail_picture;
mod folder_layout;
mod omissions;
mod prerender;
mod text_fields;

use std::{collections::BTreeMap, fmt::Write, path::Path};

use anyhow::Result;
pub use folder_layout::FolderLayout;
use prerender::Prerendered;
pub use prerender::TooLittleMemory;
use text_fields::{TEXT_FIELD_TYPES, TextField};

use super::{
    checksum_stamp,
    load_theme::{self, LoadResult},
    png_writer, progress,
    strip_frames::StripFrames,
};
use crate::engine::{
    charger::{Playlist, Policy},
    geometry::{Rect, Size},
    image::{AlphaMode, Bitmap, limits},
    render::{CacheOptions, Renderer, Rotation, ViewportSettings},
    theme::{
        ThemeSource, loader::DEFAULT_FAIL_IMAGE, spec::ANIMATION_TXT,
        without_animation_txt::DEFAULT_STRIP,
    },
    vfs::Vfs,
};

/// Android has one clock line and one percentage line. If a theme has different ones for different battery
/// levels, the lines for this level (in per cent) are exported.
const TEXT_FIELD_LEVEL: u8 = 50;

/// Returns the default limit on the memory that Android's charger needs for the frames of a layered theme. It is
/// that of 25 full screens, because a device with a larger screen has more memory. Real themes need up to 188 MB.
pub fn default_megabytes(screen: Size) -> u32 {
    (screen.area() * 4 * 25 / 1_000_000).clamp(64, 256) as u32
}

pub struct Export {
    /// The contents of each file, by its path in the theme's folder.
    pub files: BTreeMap<String, Vec<u8>>,
    /// Messages for the user about the export, such as what it omits.
    pub notes: Vec<String>,
}

/// Loads a theme for export. An export re-encodes every image, so it can accept images that Android's charger
/// would reject. If the theme has such images, `add_note` is called with a message for the user.
pub fn load(source: &ThemeSource, alpha: AlphaMode, add_note: impl FnOnce(&str)) -> LoadResult {
    let as_configured = load_theme::load_and_verify(source, alpha);
    if diagnostic_count(&as_configured) == 0 {
        return as_configured;
    }
    let flattened = load_theme::load_and_verify(source, AlphaMode::Flatten);
    if diagnostic_count(&flattened) >= diagnostic_count(&as_configured)
        && flattened.is_ok() == as_configured.is_ok()
    {
        return as_configured;
    }
    add_note("images with an alpha channel or 16 bits per channel are flattened onto black");
    flattened
}

fn diagnostic_count(result: &LoadResult) -> usize {
    match result {
        Ok((_, diagnostics)) | Err(diagnostics) => diagnostics.0.len(),
    }
}

pub fn export_theme(
    mut renderer: Renderer,
    policy: &Policy,
    max_megabytes: u32,
    layout: FolderLayout,
) -> Result<Export> {
    // Android's charger applies rotation, overscan and split screen itself, so only the viewport is exported.
    let screen = renderer.screen_size();
    let viewport = renderer.viewport().size();
    // The export reads each image several times, so all of them are cached.
    renderer.set_cache_options(CacheOptions { max_bytes: usize::MAX, is_real_time: false });
    renderer.set_screen_and_viewport(viewport, Rotation::Deg0, ViewportSettings::default());
    let prerendered = if renderer.theme().playlist.is_layered {
        prerender::prerender(&mut renderer, policy, u64::from(max_megabytes) * 1_000_000)?
    } else {
        collect_plain_frames(&mut renderer)?
    };
    let vars = prerender::vars_at_level(TEXT_FIELD_LEVEL, policy);
    let mut fields = Vec::new();
    for field_type in &TEXT_FIELD_TYPES {
        if let Some(field) =
            TextField::from_theme(field_type, &renderer, &vars, prerendered.includes_level_text)?
        {
            fields.push(field);
        }
    }

    let fail_bitmap = fail_picture::draw(&mut renderer, &vars)?;
    let mut files = BTreeMap::<_, Vec<u8>>::new();
    prerendered.frames.write_strip(files.entry(format!("images/{DEFAULT_STRIP}")).or_default())?;
    let fail_file = files.entry(format!("images/{DEFAULT_FAIL_IMAGE}")).or_default();
    png_writer::write_bitmap(fail_file, &fail_bitmap)?;
    for field in &fields {
        let path = format!("images/{}.png", field.field_type.font_name);
        field.write_font(files.entry(path).or_default())?;
    }
    let animation_txt = format_animation_txt(&prerendered.playlist, &fields, screen, viewport)?;
    let animation_txt_path = layout.animation_txt_folder().to_owned() + ANIMATION_TXT;
    if layout == FolderLayout::Device {
        let makefile = folder_layout::makefile(files.keys().chain([&animation_txt_path]));
        files.insert(folder_layout::MAKEFILE.to_owned(), makefile.into());
    }
    let stamp = compute_stamp(animation_txt.as_bytes(), layout, |path| files.get(path));
    files.insert(animation_txt_path, (stamp + &animation_txt).into());

    let megabytes = (prerendered.frames.pixel_count() * 4).div_ceil(1_000_000);
    let mut notes =
        vec![format!("Android's charger will need {megabytes} MB of memory for these frames")];
    notes.extend(prerendered.notes.iter().cloned());
    let exported_vars =
        Vec::from_iter((0..=100).map(|level| prerender::vars_at_level(level, policy)));
    notes.extend(omissions::feature_notes(renderer.theme(), &exported_vars));
    notes.extend(omissions::line_notes(&mut renderer, &exported_vars, &prerendered, &fields));
    notes.extend(fields.iter().flat_map(TextField::notes));
    Ok(Export { files, notes })
}

/// Returns true if `folder` contains an earlier export that nobody has changed.
pub fn is_unmodified_export(vfs: &dyn Vfs, folder: &Path, layout: FolderLayout) -> bool {
    let read_file = |path: &str| checksum_stamp::read_file(vfs, &folder.join(path));
    checksum_stamp::is_intact(vfs, &folder.join(layout.animation_txt_folder()), |animation_txt| {
        compute_stamp(animation_txt, layout, read_file)
    })
}

/// Returns the checksum line for an exported `animation.txt`. `read_file` takes a path in the theme folder.
fn compute_stamp<T: AsRef<[u8]>>(
    animation_txt: &[u8],
    layout: FolderLayout,
    read_file: impl Fn(&str) -> Option<T>,
) -> String {
    let mut names = vec![DEFAULT_STRIP.to_owned(), DEFAULT_FAIL_IMAGE.to_owned()];
    for field_type in &TEXT_FIELD_TYPES {
        if String::from_utf8_lossy(animation_txt).contains(field_type.keyword) {
            names.push(format!("{}.png", field_type.font_name));
        }
    }
    let images = names.iter().filter_map(|name| read_file(&format!("images/{name}")));
    let makefile =
        if layout == FolderLayout::Device { read_file(folder_layout::MAKEFILE) } else { None };
    checksum_stamp::stamp_line("Exported", animation_txt, images.chain(makefile))
}

/// Returns the scaled frames of a theme that has no layers. All frames in Android's multi-frame PNG strip
/// must have the same size, so smaller frames are padded with black in a way that keeps their position on the
/// screen.
fn collect_plain_frames(renderer: &mut Renderer) -> Result<Prerendered> {
    let count = renderer.theme().frames.len();
    let mut sizes = Vec::new();
    for index in progress::track("scaling", 0..count) {
        sizes.push(renderer.frame(index)?.size);
    }
    let size = Size::bounding(sizes.into_iter());
    limits::check_dimensions(size)?;
    limits::check_pixel_count(size.area() * count as u64)?;
    let viewport = renderer.viewport().size();
    let outer = Rect::centred(size, viewport);
    let mut frames = StripFrames::default();
    for index in 0..count {
        let frame = renderer.frame(index)?;
        let inner = Rect::centred(frame.size, viewport);
        let mut padded = Bitmap::black(size)?;
        padded.paste(&renderer.bitmap(frame)?, inner.left - outer.left, inner.top - outer.top);
        frames.add(&padded)?;
    }
    let playlist = renderer.theme().playlist.clone();
    Ok(Prerendered { frames, playlist, includes_level_text: false, notes: Vec::new() })
}

fn format_animation_txt(
    playlist: &Playlist,
    fields: &[TextField],
    screen: Size,
    viewport: Size,
) -> Result<String> {
    let cycles = playlist.cycles.map_or(0, u32::from);
    let repeats = playlist.first_frame_repeats;
    let strip = DEFAULT_STRIP.trim_end_matches(".png");
    let fail = DEFAULT_FAIL_IMAGE.trim_end_matches(".png");
    let mut text = format!(
        "# For a screen of {screen}.\nanimation: {cycles} {repeats} {strip}\nfail: {fail}\n"
    );
    for field in fields {
        writeln!(text, "{}", field.format_line(viewport))?;
    }
    for frame in &playlist.frames {
        writeln!(
            text,
            "frame: {} {} {}",
            frame.duration.as_millis(),
            frame.levels.start(),
            frame.levels.end()
        )?;
    }
    Ok(text)
}
