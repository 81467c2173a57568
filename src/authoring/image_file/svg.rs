//! SVG, drawn once into pixels.

use std::{fmt::Display, io::Cursor, sync::Mutex};

use image::{ImageReader, RgbaImage};
use resvg::{
    tiny_skia::{Pixmap, Transform},
    usvg::{ImageHrefResolver, Options, Resolvers, Tree, roxmltree},
};

use super::decoded::{Header, ImageKind};
use crate::engine::{
    diagnostic::Problem,
    geometry::Size,
    image::limits,
    vfs::{self, VfsFile},
};

const MOST_MIB: u64 = 64;
/// What would be lost in silence, and how to keep it.
const UNDRAWN: [(&str, &str); 3] = [
    ("text", "turn its text into outlines, or export it as PNG"),
    ("animate", "export its frames as PNG"),
    ("animateTransform", "export its frames as PNG"),
];

pub fn open(file: &VfsFile) -> Result<Header, Problem> {
    let own = parse(file)?.size().to_int_size();
    let size = Size::new(own.width(), own.height());
    Ok(Header { kind: ImageKind::Svg, size, frame_count: 1 })
}

/// At the artwork's size, which may have been raised since it was opened.
pub fn draw(file: &VfsFile, size: Size) -> Result<RgbaImage, Problem> {
    let (tree, Size { width, height }) = (parse(file)?, size);
    limits::check_sides(size)?;
    let mut pixmap = Pixmap::new(width, height).ok_or_else(limits::out_of_memory)?;
    let own = tree.size();
    let scale = Transform::from_scale(width as f32 / own.width(), height as f32 / own.height());
    resvg::render(&tree, scale, &mut pixmap.as_mut());
    RgbaImage::from_raw(width, height, pixmap.take_demultiplied()).ok_or_else(limits::out_of_memory)
}

fn parse(file: &VfsFile) -> Result<Tree, Problem> {
    let bytes = vfs::read_limited(file.open()?.0, MOST_MIB)?;
    let text = String::from_utf8_lossy(&bytes);
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(&text, options).map_err(invalid)?;
    for (element, remedy) in UNDRAWN {
        if document.descendants().any(|node| node.tag_name().name() == element) {
            return Err(Problem::new(format!("we cannot draw this SVG's `<{element}>`"), remedy));
        }
    }

    let refusal = Mutex::new(None);
    let refuse = |fault| {
        refusal.lock().into_iter().zip([fault]).for_each(|(mut kept, fault)| *kept = Some(fault));
        None
    };
    let embedded = ImageHrefResolver::default_data_resolver();
    let image_href = ImageHrefResolver {
        resolve_data: Box::new(|kind, bytes, options, resolvers| match require_small(&bytes) {
            Ok(()) => embedded(kind, bytes, options, resolvers),
            Err(fault) => refuse(fault),
        }),
        // Someone else's SVG must not have us read whatever it names.
        resolve_string: Box::new(|_, _, _| {
            refuse(Problem::new(
                "this SVG links to another file",
                "export it with its pictures embedded",
            ))
        }),
    };
    let tree = Tree::from_xmltree(&document, &Options::default(), &Resolvers { image_href });
    refusal.into_inner().ok().flatten().map_or_else(|| tree.map_err(invalid), Err)
}

fn require_small(picture: &[u8]) -> Result<(), Problem> {
    let reader = ImageReader::new(Cursor::new(picture)).with_guessed_format();
    // What is no raster picture is another SVG, whose own pictures come here in turn.
    let Some(reader) = reader.ok().filter(|it| it.format().is_some()) else { return Ok(()) };
    let (width, height) = reader.into_dimensions().map_err(invalid)?;
    limits::check_sides(Size::new(width, height))
}

fn invalid(error: impl Display) -> Problem {
    Problem::new(format!("not a valid SVG: {error}"), "export it again")
}
