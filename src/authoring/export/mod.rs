//! A theme for Android's own charger that shows the same pixels, on one screen size.

mod prerender;
mod text_fields;

use std::{collections::BTreeMap, fmt::Write, path::Path};

use anyhow::Result;
use prerender::Prerendered;
use text_fields::{Field, SLOTS};

use super::{
    checksum_stamp,
    load_theme::{self, LoadResult},
    png_writer, progress,
    strip_frames::StripFrames,
};
use crate::engine::{
    charger::{Playlist, Policy, SpecialPicture},
    geometry::{Rect, Size},
    image::{AlphaMode, Bitmap, limits},
    render::{Renderer, Rotation, ViewportSettings},
    theme::{
        Theme, ThemeSource, legacy::STRIP, loader::DEFAULT_FAIL, spec::ANIMATION_TXT,
        template::Placeholder,
    },
    vfs::Vfs,
};

/// A theme whose clock or percentage goes by the level gets the one of this.
const MIDDLE_LEVEL: u8 = 50;

/// What Android's charger is to hold for the frames of a layered theme, unless the user says otherwise.
pub const DEFAULT_MEMORY_MB: u32 = 64;

pub struct Export {
    /// By their paths in the theme's folder.
    pub files: BTreeMap<String, Vec<u8>>,
    /// For the user.
    pub notes: Vec<String>,
}

/// An export writes every picture anew, so it can take those that Android's charger would refuse.
/// `remark` is told if it does.
pub fn load(source: &ThemeSource, alpha: AlphaMode, remark: impl FnOnce(&str)) -> LoadResult {
    let as_set = load_theme::load_and_verify(source, alpha);
    let count = |(Ok((_, faults)) | Err(faults)): &LoadResult| faults.0.len();
    if count(&as_set) == 0 {
        return as_set;
    }
    let flattened = load_theme::load_and_verify(source, AlphaMode::Flatten);
    if count(&flattened) >= count(&as_set) && flattened.is_ok() == as_set.is_ok() {
        return as_set;
    }
    remark("pictures with an alpha channel or 16 bits are flattened onto black");
    flattened
}

pub fn make(mut stage: Renderer, policy: &Policy, most_megabytes: u32) -> Result<Export> {
    // Android's charger turns, insets and splits the picture itself.
    let (screen, room) = (stage.screen_size(), stage.viewport().size());
    stage.set_screen_and_viewport(room, Rotation::Deg0, ViewportSettings::default());
    let is_layered = stage.theme().playlist.is_layered;
    let baked = if is_layered {
        prerender::prerender(&mut stage, policy, u64::from(most_megabytes) * 1_000_000)?
    } else {
        as_it_is(&mut stage)?
    };
    let mut fields = Vec::new();
    for slot in &SLOTS {
        let facts = prerender::facts_at(MIDDLE_LEVEL, policy);
        fields.extend(slot.fill(&mut stage, &facts, baked.has_level_words)?);
    }

    let fail = stage.special_picture(SpecialPicture::Fail)?.sprite;
    let fail = stage.theme().store.bitmap(fail)?;
    let mut files = BTreeMap::<_, Vec<u8>>::new();
    baked.frames.write_strip(files.entry(format!("images/{STRIP}")).or_default())?;
    png_writer::write_bitmap(files.entry(format!("images/{DEFAULT_FAIL}")).or_default(), &fail)?;
    for field in &fields {
        field
            .write_font(files.entry(format!("images/{}.png", field.slot.font_name)).or_default())?;
    }
    let body = description(&baked.playlist, &fields, screen, room)?;
    let seal = seal_of(body.as_bytes(), |path| files.get(path));
    files.insert(ANIMATION_TXT.to_owned(), (seal + &body).into());

    let megabytes = (baked.frames.pixels() * 4).div_ceil(1_000_000);
    let mut remarks = vec![format!("Android's charger will hold these frames in {megabytes} MB")];
    remarks.extend(baked.remarks.iter().cloned());
    remarks.extend(left_out(stage.theme(), policy, &baked, &fields));
    remarks.extend(fields.iter().flat_map(Field::remarks));
    Ok(Export { files, notes: remarks })
}

/// Whether `folder` holds an earlier export, just as it was written.
pub fn is_unmodified_export(files: &dyn Vfs, folder: &Path) -> bool {
    let contents = |path: &str| checksum_stamp::contents(files, &folder.join(path));
    checksum_stamp::is_intact(files, folder, |rest| seal_of(rest, contents))
}

/// A remark for each line that the export has nothing of.
fn left_out(theme: &Theme, policy: &Policy, baked: &Prerendered, fields: &[Field]) -> Vec<String> {
    const OTHER_TIMES: &str = "it is for another state, speed or language";
    let situations = Vec::from_iter((0..=100).map(|level| prerender::facts_at(level, policy)));
    let mut remarks = Vec::new();
    let mut frames = theme.playlist.frames.iter();
    if frames.any(|frame| !situations.iter().any(|facts| frame.condition.matches(facts))) {
        remarks.push("left out the frames of other states, speeds or languages".to_owned());
    }
    for (index, element) in theme.elements.iter().enumerate() {
        let values =
            Vec::from_iter(element.text().into_iter().flat_map(|it| it.template.placeholders()));
        let why = if fields.iter().any(|field| field.element == index) {
            continue;
        } else if !situations.iter().any(|facts| theme.is_visible(index, facts)) {
            OTHER_TIMES
        } else if element.kind.is_android_field() {
            "Android has one such line for all levels"
        } else if values.iter().any(|value| *value != Placeholder::Level) {
            "Android cannot show its values"
        } else if !values.is_empty() && !baked.has_level_words {
            "`{level}` needs a step for each level, and so more --max-memory"
        } else {
            continue;
        };
        let number = element.location.line.as_ref().map_or(0, |line| line.number);
        remarks.push(format!("left out line {number}: {why}"));
    }
    remarks
}

fn seal_of<T: AsRef<[u8]>>(description: &[u8], contents: impl Fn(&str) -> Option<T>) -> String {
    let fonts =
        SLOTS.iter().filter(|slot| String::from_utf8_lossy(description).contains(slot.keyword));
    let names = [STRIP, DEFAULT_FAIL]
        .map(str::to_owned)
        .into_iter()
        .chain(fonts.map(|slot| format!("{}.png", slot.font_name)));
    let pictures = names.filter_map(|name| contents(&format!("images/{name}")));
    checksum_stamp::stamp_line("Exported", description, pictures)
}

/// A strip's frames have one size, so smaller ones are padded, each staying where it was.
fn as_it_is(stage: &mut Renderer) -> Result<Prerendered> {
    let count = stage.theme().frames.len();
    let sprites = progress::track("scaling", 0..count)
        .map(|index| stage.frame(index).map(|frame| frame.sprite));
    let sprites = sprites.collect::<Result<Vec<_>, _>>()?;
    let store = &stage.theme().store;
    let size = Size::bounding(sprites.iter().map(|sprite| store.sprite(*sprite).size));
    limits::check_sides(size)
        .and_then(|()| limits::check_pixel_count(size.area() * count as u64))?;
    let (outer, mut frames) =
        (Rect::centred(size, stage.viewport().size()), StripFrames::default());
    for sprite in sprites {
        let inner = Rect::centred(store.sprite(sprite).size, stage.viewport().size());
        let mut padded = Bitmap::black(size)?;
        padded.paste(&store.bitmap(sprite)?, inner.left - outer.left, inner.top - outer.top);
        frames.add(&padded)?;
    }
    let playlist = stage.theme().playlist.clone();
    Ok(Prerendered { frames, playlist, has_level_words: false, remarks: Vec::new() })
}

fn description(playlist: &Playlist, fields: &[Field], screen: Size, room: Size) -> Result<String> {
    let (cycles, repeats) = (playlist.cycles.map_or(0, u32::from), playlist.first_frame_repeats);
    let [strip, fail] = [STRIP, DEFAULT_FAIL].map(|file| file.trim_end_matches(".png"));
    let mut text = format!(
        "# For a screen of {screen}.\nanimation: {cycles} {repeats} {strip}\nfail: {fail}\n"
    );
    for field in fields {
        writeln!(text, "{}", field.line(room))?;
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
