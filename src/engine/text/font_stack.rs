//! Finds the fonts that one text needs, and opens them for shaping.

use std::path::Path;

use ab_glyph::{FontRef, VariableFont};
use rustybuzz::{UnicodeBuffer, Variation};
use ttf_parser::{Face, Tag};

use super::{
    characters::{clusters, is_default_ignorable, script},
    system_fonts::SystemFonts,
};
use crate::engine::{
    diagnostic::Problem,
    image::{
        glyph::missing_glyphs_problem,
        outline_font::{self, invalid_font_problem},
    },
    vfs::VfsFile,
};

/// Only this many fonts of a collection (a `.ttc` or `.otc` file) are tried.
const MAX_COLLECTION_FACES: u32 = 32;
/// The default weight of a variable system font may be its thinnest.
const SYSTEM_FONT_WEIGHT: f32 = 400.0;
const WEIGHT_AXIS: &[u8; 4] = b"wght";

/// The fonts of one text, in the order in which they are tried for each cluster. The first one sets the size
/// and the baseline. The files are not kept open.
#[derive(Debug)]
pub struct FontStack(Vec<FaceRef>);

#[derive(Debug)]
struct FaceRef {
    file: VfsFile,
    /// The index of the font in a collection.
    index: u32,
    is_system: bool,
}

/// One font of a stack, ready for shaping and drawing.
pub struct OpenFace<'a> {
    pub(super) shaper: rustybuzz::Face<'a>,
    pub outlines: FontRef<'a>,
}

impl FontStack {
    /// Returns a stack that has only `file`. Fails if that is not a usable font.
    pub fn new(file: VfsFile) -> Result<Self, Problem> {
        let bytes = outline_font::map(&file)?;
        let face = Face::parse((*bytes).as_ref(), 0).map_err(|_| invalid_font_problem())?;
        let line_height = f32::from(face.ascender()) - f32::from(face.descender());
        if !(0.1..10.0).contains(&(line_height / f32::from(face.units_per_em()))) {
            return Err(outline_font::invalid_metrics_problem());
        }
        Ok(Self(vec![FaceRef { file, index: 0, is_system: false }]))
    }

    /// Adds the fonts that `text` needs: from `fallbacks` in order, and then from the system. A font is opened
    /// only while a glyph is still missing. Fails if no font has some glyph.
    pub fn add_fonts_for(
        &mut self,
        text: &str,
        fallbacks: &[VfsFile],
        system_fonts: Option<&SystemFonts>,
    ) -> Result<(), Problem> {
        let mut missing = Vec::from_iter(clusters(text).map(|(_, cluster)| cluster));
        let own_font = self.0[0].file.clone();
        for file in [&own_font].into_iter().chain(fallbacks) {
            if !missing.is_empty() {
                self.add_faces(file, false, &[], &mut missing);
            }
        }
        while let Some(system_fonts) = system_fonts
            && !missing.is_empty()
            && self.add_system_font(system_fonts, &mut missing)
        {}
        if missing.is_empty() { Ok(()) } else { Err(missing_glyphs_problem(&missing.concat())) }
    }

    /// Adds a system font for one of the scripts in `missing`. Returns false if there is none.
    fn add_system_font(&mut self, system_fonts: &SystemFonts, missing: &mut Vec<&str>) -> bool {
        let script_of = |cluster: &str| cluster.chars().next().and_then(script);
        let wanted_script = missing.iter().find_map(|cluster| script_of(cluster));
        let mut wanted = missing.clone();
        wanted.retain(|cluster| script_of(cluster) == wanted_script);
        // A word looks wrong in a mix of fonts, so first look for one font that has all of the script's letters.
        for required in [&wanted[..], &wanted[..1]] {
            for file in system_fonts.candidates(wanted_script) {
                if self.add_faces(file, true, required, missing) {
                    return true;
                }
            }
        }
        false
    }

    /// Adds each font in `file` that has all of `required` and some of `missing`, and removes what it has from
    /// `missing`. Returns true if there was such a font. A file that cannot be read has none.
    fn add_faces(
        &mut self,
        file: &VfsFile,
        is_system: bool,
        required: &[&str],
        missing: &mut Vec<&str>,
    ) -> bool {
        let Ok(bytes) = outline_font::map(file) else { return false };
        let bytes = (*bytes).as_ref();
        let face_count = ttf_parser::fonts_in_collection(bytes).unwrap_or(1);
        let original_count = missing.len();
        for index in 0..face_count.min(MAX_COLLECTION_FACES) {
            let Ok(face) = Face::parse(bytes, index) else { continue };
            if !required.iter().all(|cluster| has_cluster(&face, cluster)) {
                continue;
            }
            let count = missing.len();
            missing.retain(|cluster| !has_cluster(&face, cluster));
            let is_known =
                |known: &FaceRef| known.file.path() == file.path() && known.index == index;
            if missing.len() < count && !self.0.iter().any(is_known) {
                self.0.push(FaceRef { file: file.clone(), index, is_system });
            }
            if missing.is_empty() {
                break;
            }
        }
        missing.len() < original_count
    }

    pub fn system_font_paths(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().filter(|face| face.is_system).map(|face| face.file.path())
    }

    /// Opens the fonts, passes them to `use_faces`, and closes them again.
    pub fn with_faces<T>(
        &self,
        use_faces: impl FnOnce(&[OpenFace]) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        let in_file =
            |problem: Problem, face: &FaceRef| problem.with_subject(face.file.path().display());
        let mut files = Vec::new();
        for face in &self.0 {
            files.push(outline_font::map(&face.file).map_err(|problem| in_file(problem, face))?);
        }
        let mut faces = Vec::new();
        for (face, bytes) in self.0.iter().zip(&files) {
            faces.push(
                face.open((**bytes).as_ref())
                    .ok_or_else(|| in_file(invalid_font_problem(), face))?,
            );
        }
        use_faces(&faces)
    }
}

impl FaceRef {
    fn open<'a>(&self, bytes: &'a [u8]) -> Option<OpenFace<'a>> {
        let mut shaper = rustybuzz::Face::from_slice(bytes, self.index)?;
        let mut outlines = FontRef::try_from_slice_and_index(bytes, self.index).ok()?;
        if self.is_system && outlines.set_variation(WEIGHT_AXIS, SYSTEM_FONT_WEIGHT) {
            let tag = Tag::from_bytes(WEIGHT_AXIS);
            shaper.set_variations(&[Variation { tag, value: SYSTEM_FONT_WEIGHT }]);
        }
        Some(OpenFace { shaper, outlines })
    }
}

/// Returns true if `face` can draw all of `cluster`.
pub(super) fn has_cluster(face: &Face, cluster: &str) -> bool {
    let glyph = |character| face.glyph_index(character).filter(|id| id.0 != 0);
    let mut visible = cluster.chars().filter(|c| !is_default_ignorable(*c) && !c.is_control());
    let Some(base) = visible.next() else { return true };
    let has_base = if base.is_whitespace() {
        // The shaper makes any other kind of space from the plain one.
        glyph(base).or(glyph(' ')).is_some()
    } else {
        // A colour emoji font has glyphs with no outline, which cannot be drawn.
        glyph(base).is_some_and(|id| face.glyph_bounding_box(id).is_some())
    };
    has_base && (visible.all(|mark| glyph(mark).is_some()) || can_compose(face, cluster))
}

/// Returns true if the shaper needs no missing glyph, for example because it joins `e` and an accent into `é`.
fn can_compose(face: &Face, cluster: &str) -> bool {
    let mut buffer = UnicodeBuffer::new();
    buffer.push_str(cluster);
    let shaped = rustybuzz::shape(&rustybuzz::Face::from_face(face.clone()), &[], buffer);
    shaped.glyph_infos().iter().all(|info| info.glyph_id != 0)
}
