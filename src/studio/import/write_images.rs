//! The new theme's folder, and its pictures as PNG.

use std::{
    collections::BTreeMap,
    fs, io,
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Result, bail};
use png::ColorType;

use super::{classify::Cast, summary::Account};
use crate::{
    authoring::{
        checksum_stamp,
        file_names::{self, Role},
        list_files::walk,
        png_writer, progress,
    },
    engine::{
        geometry::Size,
        image::{OPAQUE, Rgb},
        theme::source::DESCRIPTION,
    },
    host::{
        atomic_write::{self, Sink},
        disk::{self, Disk},
        staged_folder::{Existing, Staging},
    },
    studio::image_file::{Kind, Still},
};

const PICTURES: &str = "res";
pub const FONT: &str = "digits";
pub const FRAME: &str = "frame_";

pub struct Output {
    folder: PathBuf,
    staging: Staging,
}

impl Output {
    pub fn new(folder: &Path) -> Result<Self> {
        Ok(Self { folder: folder.to_owned(), staging: Staging::new(folder)? })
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
        let (folder, staged) = (&self.folder, self.staging.tree());
        let seal = seal_of(description.as_bytes(), &staged);
        self.staging.add(DESCRIPTION, |sink| Ok(write!(sink, "{seal}{description}")?))?;

        let is_ours = checksum_stamp::is_intact(&Disk, folder, |rest| seal_of(rest, folder));
        if !is_ours && checksum_stamp::is_on(&disk::asset(&folder.join(DESCRIPTION))) {
            bail!(
                "the theme in {} has changes that would be lost: choose another folder",
                folder.display()
            );
        }
        let mut stale = walk(&Disk, &folder.join(PICTURES));
        stale.retain(|path| path.strip_prefix(folder).is_ok_and(|it| !staged.join(it).exists()));
        // The pattern for the frames would take them in.
        if let Some(path) =
            stale.iter().find(|it| !is_ours && file_names::name(it).starts_with(FRAME))
        {
            bail!("{} is in the way: move it, or choose another folder", path.display());
        }
        stale.retain(|_| is_ours);
        stale.iter().try_for_each(|path| atomic_write::require_writable(path, inputs))?;
        self.staging.commit(inputs, if is_ours { Existing::Replace } else { Existing::Keep })?;
        Ok(stale.iter().try_for_each(fs::remove_file)?)
    }
}

fn seal_of(description: &[u8], folder: &Path) -> String {
    let files = walk(&Disk, &folder.join(PICTURES));
    checksum_stamp::line(
        "Imported",
        description,
        files.iter().filter_map(|path| checksum_stamp::contents(&Disk, path)),
    )
}

/// What a description has to know of the pictures.
pub struct Written {
    pub frames: Vec<Frame>,
    pub size: Size,
    pub specials: BTreeMap<Role, Size>,
    pub font: Option<Lettering>,
}

pub struct Frame {
    pub name: String,
    /// The name of the file that it came from.
    pub origin: String,
    pub time: Option<Duration>,
}

pub struct Lettering {
    pub height: u32,
    pub colour: Rgb,
    pub has_sign: bool,
}

/// A special picture's name in the theme, and what it is for.
pub fn part_of(role: Role) -> (&'static str, &'static str) {
    match role {
        Role::Fail => ("fail", "an unknown level"),
        Role::Cold => ("cold", "a battery too cold to charge"),
        Role::Hot => ("hot", "a battery too hot to charge"),
        Role::Full => ("full", "a full battery"),
        Role::Empty => ("shutdown", "an empty battery"),
        Role::Low => ("low", "a battery too low to boot"),
        Role::Percent => ("percent", "the percent sign"),
    }
}

pub fn pictures(cast: &Cast, output: &mut Output, account: &mut Account) -> Result<Written> {
    let size = cast.reel.size();
    let frames = frames(cast, output)?;
    if cast.reel.files.iter().any(|file| file.size != size) {
        account.lines.push(format!("put the smaller frames in the middle of {size}"));
    }
    for (role, artwork) in &cast.specials {
        let (name, purpose) = part_of(*role);
        let bitmap = artwork.first()?.on_black();
        output.add(&format!("{name}.png"), |sink| png_writer::write_bitmap(sink, &bitmap))?;
        account.took(std::slice::from_ref(&artwork.path), purpose);
    }
    let mut lettering = None;
    if let Some(digits) = &cast.digits {
        let font = digits.font()?;
        output.add(&format!("{FONT}.png"), |sink| {
            png_writer::write_png(sink, font.size, ColorType::Grayscale, &font.coverage)
        })?;
        account.took(&digits.paths(), "the digits of the percentage");
        let (height, has_sign) = (digits.cell().height, digits.has_sign());
        lettering = Some(Lettering { height, colour: font.colour, has_sign });
    }
    let specials = cast.specials.iter().map(|(role, artwork)| (*role, artwork.size)).collect();
    Ok(Written { frames, size, specials, font: lettering })
}

fn frames(Cast { reel, .. }: &Cast, output: &mut Output) -> Result<Vec<Frame>> {
    let (size, width) = (reel.size(), reel.count().saturating_sub(1).to_string().len());
    let progress = progress::bar("converting", reel.count());
    let mut frames = Vec::new();
    let mut next_file = |origin: &Path, time| {
        let name = format!("{FRAME}{:0width$}", frames.len());
        frames.push(Frame { name: name.clone(), origin: file_names::name(origin), time });
        progress.inc(1);
        name + ".png"
    };
    for file in &reel.files {
        if file.kind == Kind::Png && file.size == size {
            file.verify()?;
            output.copy(&next_file(&file.path, None), &file.path)?;
            continue;
        }
        for still in file.stills()? {
            let still = still?.padded(size);
            output.add(&next_file(&file.path, still.time), |sink| write_still(sink, &still))?;
        }
    }
    Ok(frames)
}

/// With an alpha channel only if it needs one.
fn write_still(sink: Sink, still: &Still) -> Result<()> {
    if still.pixels.as_chunks().0.iter().all(|[_, _, _, alpha]| *alpha == OPAQUE) {
        return png_writer::write_bitmap(sink, &still.on_black());
    }
    png_writer::write_png(sink, still.size(), ColorType::Rgba, &still.pixels)
}
