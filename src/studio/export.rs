//! A theme for Android's own charger that shows the same pixels, on one screen size.

use std::{fmt::Write, path::Path};

use anyhow::Result;

use super::{
    baking::{self, Baked},
    fields::{Field, SLOTS},
    frames::Frames,
    output, progress, seal,
    staging::{Existing, Staging},
};
use crate::{
    charger::{Picture, Playlist, Policy},
    geometry::{Rect, Size},
    picture::{Bitmap, limits},
    render::{Framing, Rotation, Stage},
    theme::{Theme, loader::DEFAULT_FAIL, lookup::DESCRIPTION, undescribed::STRIP, wording::Value},
};

/// A theme whose clock or percentage goes by the level gets the one of this.
const MIDDLE_LEVEL: u8 = 50;

/// Returns remarks for the user. `most_bytes` is for the frames of a layered theme.
pub fn write(
    mut stage: Stage,
    policy: &Policy,
    most_bytes: u64,
    out: &Path,
) -> Result<Vec<String>> {
    // Android's charger turns, insets and splits the picture itself.
    let (screen, room) = (stage.screen(), stage.room().size());
    stage.reframe(room, Rotation::Upright, Framing::default());
    let is_layered = stage.theme().playlist.is_live;
    let baked = if is_layered {
        baking::bake(&mut stage, policy, most_bytes)?
    } else {
        as_it_is(&mut stage)?
    };
    let mut fields = Vec::new();
    for slot in &SLOTS {
        let facts = baking::facts_at(MIDDLE_LEVEL, policy);
        fields.extend(slot.fill(&mut stage, &facts, baked.has_level_words)?);
    }

    let fail = stage.picture(Picture::Fail)?.sprite;
    let fail = stage.theme().store.bitmap(fail)?;
    let mut staging = Staging::new(out)?;
    staging.add(&format!("images/{STRIP}"), |sink| baked.frames.write_strip(sink))?;
    staging.add(&format!("images/{DEFAULT_FAIL}"), |sink| output::write_bitmap(sink, &fail))?;
    for field in &fields {
        staging
            .add(&format!("images/{}.png", field.slot.font_name), |sink| field.write_font(sink))?;
    }
    let body = description(&baked.playlist, &fields, screen, room)?;
    let seal = seal_of(body.as_bytes(), &staging.tree());
    staging.add(DESCRIPTION, |sink| Ok(write!(sink, "{seal}{body}")?))?;
    let is_ours = seal::is_intact(out, |rest| seal_of(rest, out));
    let existing = if is_ours { Existing::Replace } else { Existing::Keep };
    staging.commit(&super::files_of(&stage.theme().source), existing)?;

    let megabytes = (baked.frames.pixels() * 4).div_ceil(1_000_000);
    let mut remarks = vec![format!("Android's charger will hold these frames in {megabytes} MB")];
    remarks.extend(baked.remarks.iter().cloned());
    remarks.extend(left_out(stage.theme(), policy, &baked, &fields));
    remarks.extend(fields.iter().flat_map(Field::remarks));
    Ok(remarks)
}

/// A remark for each line that the export has nothing of.
fn left_out(theme: &Theme, policy: &Policy, baked: &Baked, fields: &[Field]) -> Vec<String> {
    const OTHER_TIMES: &str = "it is for another state, speed or language";
    let situations = Vec::from_iter((0..=100).map(|level| baking::facts_at(level, policy)));
    let mut remarks = Vec::new();
    let mut frames = theme.playlist.frames.iter();
    if frames.any(|frame| !situations.iter().any(|facts| frame.condition.holds(facts))) {
        remarks.push("left out the frames of other states, speeds or languages".to_owned());
    }
    for (index, element) in theme.elements.iter().enumerate() {
        let values = Vec::from_iter(element.text().into_iter().flat_map(|it| it.wording.values()));
        let why = if fields.iter().any(|field| field.element == index) {
            continue;
        } else if !situations.iter().any(|facts| theme.shows(index, facts)) {
            OTHER_TIMES
        } else if element.kind.is_androids() {
            "Android has one such line for all levels"
        } else if values.iter().any(|value| *value != Value::Level) {
            "Android cannot show its values"
        } else if !values.is_empty() && !baked.has_level_words {
            "`{level}` needs a step for each level, and so more --max-memory"
        } else {
            continue;
        };
        let number = element.place.line.as_ref().map_or(0, |line| line.number);
        remarks.push(format!("left out line {number}: {why}"));
    }
    remarks
}

fn seal_of(description: &[u8], folder: &Path) -> String {
    let fonts =
        SLOTS.iter().filter(|slot| String::from_utf8_lossy(description).contains(slot.keyword));
    let names = [STRIP, DEFAULT_FAIL]
        .map(str::to_owned)
        .into_iter()
        .chain(fonts.map(|slot| format!("{}.png", slot.font_name)));
    let pictures = names.filter_map(|name| seal::contents(&folder.join("images").join(name)));
    seal::line("Exported", description, pictures)
}

/// A strip's frames have one size, so smaller ones are padded, each staying where it was.
fn as_it_is(stage: &mut Stage) -> Result<Baked> {
    let count = stage.theme().frames.len();
    let sprites = progress::over("scaling", 0..count)
        .map(|index| stage.frame(index).map(|frame| frame.sprite));
    let sprites = sprites.collect::<Result<Vec<_>, _>>()?;
    let store = &stage.theme().store;
    let size = Size::around(sprites.iter().map(|sprite| store.sprite(*sprite).size));
    limits::require_sides(size)
        .and_then(|()| limits::require_pixels(size.pixels() * count as u64))?;
    let (outer, mut frames) = (Rect::centred(size, stage.room().size()), Frames::default());
    for sprite in sprites {
        let inner = Rect::centred(store.sprite(sprite).size, stage.room().size());
        let mut padded = Bitmap::black(size)?;
        padded.paste(&store.bitmap(sprite)?, inner.left - outer.left, inner.top - outer.top);
        frames.add(&padded)?;
    }
    let playlist = stage.theme().playlist.clone();
    Ok(Baked { frames, playlist, has_level_words: false, remarks: Vec::new() })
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
            frame.time.as_millis(),
            frame.levels.start(),
            frame.levels.end()
        )?;
    }
    Ok(text)
}
