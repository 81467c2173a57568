//! The theme and font that are compiled in. `build.rs` gathers them.

use std::{
    io::{self, Cursor, ErrorKind},
    mem::replace,
    ops::Range,
    path::{Path, PathBuf},
    rc::Rc,
};

use ab_glyph::{Outline, OutlineCurve, Point, Rect, point};

use super::loaded::PngFile;
use crate::{
    asset::{self, Asset, Files, Kind, Stream},
    charger::Picture,
    diagnostic::{Diagnostic, Fault},
    geometry::Size,
    picture::{
        Alpha, Png,
        outline::{Face, Shape},
    },
};

/// Its description's path, and so what messages call it.
pub const NAME: &str = "(built-in theme)";
pub const IMAGES: &str = "res";
const DESCRIPTION: &str = include_str!("../../animation.txt");
/// Its frames' size and its `fit`. Its pictures go by these when they stand in for another theme's.
pub const FRAME: Size = Size::new(792, 792);
pub const FIT: u32 = 55;

/// A character, its advance, the corners of its bounds, and where it is in `POINTS`.
type Glyph = (char, u16, [i16; 4], Range<u16>);

/// What a point is to its outline. Points are given in halves of the font's unit.
#[derive(Clone, Copy)]
enum Role {
    Start,
    Control,
    End,
}

// Defines FILES, ASCENT, DESCENT, GLYPHS, POINTS and KERNING.
include!(concat!(env!("OUT_DIR"), "/builtin.rs"));

pub fn files() -> Rc<dyn Files> {
    Rc::new(CompiledIn(FILES))
}

/// Each file's path and contents, in a theme's folder.
#[cfg(feature = "workbench")]
pub fn written_out() -> impl Iterator<Item = (&'static str, &'static [u8])> {
    let in_folder = |path| if path == NAME { super::lookup::DESCRIPTION } else { path };
    FILES.iter().map(move |&(path, contents)| (in_folder(path), contents))
}

pub fn picture(picture: Picture) -> Result<PngFile, Diagnostic> {
    let asset = Asset::new(files(), format!("{IMAGES}/{}.png", picture.name()).into());
    let png = Png::open(&asset, Alpha::Flatten).map_err(|fault| fault.in_file(asset.path()))?;
    Ok(PngFile { size: png.size(), asset, alpha: Alpha::Flatten })
}

pub fn face(characters: &[char]) -> Result<Face, Fault> {
    let shape = |(character, advance, bounds, points): &Glyph| {
        let [left, top, right, bottom] = bounds.map(f32::from);
        let bounds = Rect { min: point(left, top), max: point(right, bottom) };
        let curves = curves(&POINTS[points.start.into()..points.end.into()]);
        let outline = (!curves.is_empty()).then_some(Outline { bounds, curves });
        Shape { character: *character, advance: f32::from(*advance), outline }
    };
    let shapes = GLYPHS.iter().filter(|(character, ..)| characters.contains(character));
    let pairs = KERNING.iter().map(|&(left, right, units)| (left.into(), right.into(), units));
    let is_needed = |(left, right, _): &_| characters.contains(left) && characters.contains(right);
    let face = Face {
        ascent: ASCENT,
        descent: DESCENT,
        shapes: shapes.map(shape).collect(),
        kerning: pairs.filter(is_needed).collect(),
    };
    face.require(characters).map(|()| face)
}

fn curves(points: &[(Role, i16, i16)]) -> Vec<OutlineCurve> {
    let (mut curves, mut pen, mut control) = (Vec::new(), Point::default(), None);
    for &(role, x, y) in points {
        let at = point(f32::from(x) / 2.0, f32::from(y) / 2.0);
        match (role, control.take()) {
            (Role::Start, _) => pen = at,
            (Role::Control, _) => control = Some(at),
            (Role::End, None) => curves.push(OutlineCurve::Line(replace(&mut pen, at), at)),
            (Role::End, Some(by)) => curves.push(OutlineCurve::Quad(replace(&mut pen, at), by, at)),
        }
    }
    curves
}

/// Each file's path and contents, in order.
#[derive(Debug)]
pub struct CompiledIn(pub &'static [(&'static str, &'static [u8])]);

impl CompiledIn {
    fn paths(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().map(|(path, _)| Path::new(path))
    }

    fn contents(&self, file: &Path) -> io::Result<&'static [u8]> {
        let found = self.0.iter().find(|(path, _)| file.as_os_str() == *path);
        found.map(|(_, bytes)| *bytes).ok_or(ErrorKind::NotFound.into())
    }
}

impl Files for CompiledIn {
    fn kind(&self, path: &Path) -> io::Result<Kind> {
        match self.contents(path) {
            Ok(_) => Ok(Kind::File),
            Err(_) if self.paths().any(|file| file.starts_with(path)) => Ok(Kind::Folder),
            Err(error) => Err(error),
        }
    }

    fn entries(&self, folder: &Path) -> Vec<PathBuf> {
        let entry = |file: &Path| Some(folder.join(file.strip_prefix(folder).ok()?.iter().next()?));
        let mut entries = Vec::from_iter(self.paths().filter_map(entry));
        entries.dedup();
        entries
    }

    fn open(&self, file: &Path) -> Result<(Box<dyn Stream>, u64), Fault> {
        let bytes = self.contents(file).map_err(asset::unreadable)?;
        Ok((Box::new(Cursor::new(bytes)), bytes.len() as u64))
    }
}
