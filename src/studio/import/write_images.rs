//! The new theme's folder, and its pictures as PNG.

use std::{
    collections::BTreeMap,
    fs, io,
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Result, bail};
use png::ColorType;

use super::{classify::Classification, summary::ImportSummary};
use crate::{
    authoring::{
        checksum_stamp,
        file_names::{self, ImageRole},
        list_files::list_recursive,
        png_writer, progress,
    },
    engine::{
        geometry::Size,
        image::{OPAQUE, Rgb},
        theme::source::ANIMATION_TXT,
    },
    host::{
        atomic_write::{self, Sink},
        disk::{self, DiskFs},
        staged_folder::{IfExists, StagedFolder},
    },
    studio::image_file::{DecodedFrame, ImageKind},
};

const PICTURES: &str = "res";
pub const FONT: &str = "digits";
pub const FRAME: &str = "frame_";

pub struct ImportOutput {
    folder: PathBuf,
    staging: StagedFolder,
}

impl ImportOutput {
    pub fn new(folder: &Path) -> Result<Self> {
        Ok(Self { folder: folder.to_owned(), staging: StagedFolder::new(folder)? })
    }

    pub fn add(&mut self, name: &str, write: impl FnOnce(Sink) -> Result<()>) -> Result<()> {
        self.staging.add(&format!("{PICTURES}/{name}"), write)
    }

    pub fn copy(&mut self, name: &str, from: &Path) -> Result<()> {
        let mut file = disk::open_regular(from).map_err(|fault| fault.in_file(from))?;
        self.add(name, |sink| Ok(io::copy(&mut file, sink).map(drop)?))
    }

    /// An earlier import that no one has changed is replaced, so that a guess can be overruled.
    pub fn commit(mut self, description: &str, inputs: &[PathBuf]) -> Result<()> {
        let (folder, staged) = (&self.folder, self.staging.staged_path());
        let seal = seal_of(description.as_bytes(), &staged);
        self.staging.add(ANIMATION_TXT, |sink| Ok(write!(sink, "{seal}{description}")?))?;

        let is_ours = checksum_stamp::is_intact(&DiskFs, folder, |rest| seal_of(rest, folder));
        if !is_ours && checksum_stamp::has_stamp(&disk::file(&folder.join(ANIMATION_TXT))) {
            bail!(
                "the theme in {} has changes that would be lost: choose another folder",
                folder.display()
            );
        }
        let mut stale = list_recursive(&DiskFs, &folder.join(PICTURES));
        stale.retain(|path| path.strip_prefix(folder).is_ok_and(|it| !staged.join(it).exists()));
        // The pattern for the frames would take them in.
        if let Some(path) =
            stale.iter().find(|it| !is_ours && file_names::file_name_lossy(it).starts_with(FRAME))
        {
            bail!("{} is in the way: move it, or choose another folder", path.display());
        }
        stale.retain(|_| is_ours);
        stale.iter().try_for_each(|path| atomic_write::check_can_replace(path, inputs))?;
        self.staging.commit(inputs, if is_ours { IfExists::Replace } else { IfExists::Fail })?;
        Ok(stale.iter().try_for_each(fs::remove_file)?)
    }
}

fn seal_of(description: &[u8], folder: &Path) -> String {
    let files = list_recursive(&DiskFs, &folder.join(PICTURES));
    checksum_stamp::stamp_line(
        "Imported",
        description,
        files.iter().filter_map(|path| checksum_stamp::contents(&DiskFs, path)),
    )
}

/// What a description has to know of the pictures.
pub struct WrittenImages {
    pub frames: Vec<WrittenFrame>,
    pub size: Size,
    pub specials: BTreeMap<ImageRole, Size>,
    pub font: Option<WrittenFont>,
}

pub struct WrittenFrame {
    pub name: String,
    /// The name of the file that it came from.
    pub origin: String,
    pub time: Option<Duration>,
}

pub struct WrittenFont {
    pub height: u32,
    pub colour: Rgb,
    pub has_sign: bool,
}

/// A special picture's name in the theme, and what it is for.
pub fn part_of(role: ImageRole) -> (&'static str, &'static str) {
    match role {
        ImageRole::Fail => ("fail", "an unknown level"),
        ImageRole::Cold => ("cold", "a battery too cold to charge"),
        ImageRole::Hot => ("hot", "a battery too hot to charge"),
        ImageRole::Full => ("full", "a full battery"),
        ImageRole::Empty => ("shutdown", "an empty battery"),
        ImageRole::Low => ("low", "a battery too low to boot"),
        ImageRole::Percent => ("percent", "the percent sign"),
    }
}

pub fn pictures(
    cast: &Classification,
    output: &mut ImportOutput,
    account: &mut ImportSummary,
) -> Result<WrittenImages> {
    let size = cast.frames.size();
    let frames = frames(cast, output)?;
    if cast.frames.files.iter().any(|file| file.size != size) {
        account.lines.push(format!("put the smaller frames in the middle of {size}"));
    }
    for (role, artwork) in &cast.specials {
        let (name, purpose) = part_of(*role);
        let bitmap = artwork.first_frame()?.on_black();
        output.add(&format!("{name}.png"), |sink| png_writer::write_bitmap(sink, &bitmap))?;
        account.add_imported(std::slice::from_ref(&artwork.path), purpose);
    }
    let mut lettering = None;
    if let Some(digits) = &cast.digits {
        let font = digits.font()?;
        output.add(&format!("{FONT}.png"), |sink| {
            png_writer::write_png(sink, font.size, ColorType::Grayscale, &font.coverage)
        })?;
        account.add_imported(&digits.paths(), "the digits of the percentage");
        let (height, has_sign) = (digits.cell().height, digits.has_sign());
        lettering = Some(WrittenFont { height, colour: font.colour, has_sign });
    }
    let specials = cast.specials.iter().map(|(role, artwork)| (*role, artwork.size)).collect();
    Ok(WrittenImages { frames, size, specials, font: lettering })
}

fn frames(
    Classification { frames: reel, .. }: &Classification,
    output: &mut ImportOutput,
) -> Result<Vec<WrittenFrame>> {
    let (size, width) = (reel.size(), reel.count().saturating_sub(1).to_string().len());
    let progress = progress::bar("converting", reel.count());
    let mut frames = Vec::new();
    let mut next_file = |origin: &Path, time| {
        let name = format!("{FRAME}{:0width$}", frames.len());
        frames.push(WrittenFrame {
            name: name.clone(),
            origin: file_names::file_name_lossy(origin),
            time,
        });
        progress.inc(1);
        name + ".png"
    };
    for file in &reel.files {
        if file.kind == ImageKind::Png && file.size == size {
            file.verify()?;
            output.copy(&next_file(&file.path, None), &file.path)?;
            continue;
        }
        for still in file.frames()? {
            let still = still?.padded(size);
            output.add(&next_file(&file.path, still.time), |sink| write_still(sink, &still))?;
        }
    }
    Ok(frames)
}

/// With an alpha channel only if it needs one.
fn write_still(sink: Sink, still: &DecodedFrame) -> Result<()> {
    if still.pixels.as_chunks().0.iter().all(|[_, _, _, alpha]| *alpha == OPAQUE) {
        return png_writer::write_bitmap(sink, &still.on_black());
    }
    png_writer::write_png(sink, still.size(), ColorType::Rgba, &still.pixels)
}
