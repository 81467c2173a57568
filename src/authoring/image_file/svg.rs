//! Rasterises SVG files.

use std::{fmt::Display, io::Cursor, sync::Mutex};

use image::{ImageFormat, ImageReader, RgbaImage};
use resvg::{
    tiny_skia::{Pixmap, Transform},
    usvg::{ImageHrefResolver, Options, Resolvers, Tree, roxmltree},
};

use super::{
    decoded::{Header, ImageKind},
    svg_drawing_memory, svg_parsing_memory, webp_frames,
};
use crate::engine::{
    diagnostic::Problem,
    geometry::Size,
    image::limits,
    vfs::{self, VfsFile},
};

const MAX_FILE_MIB: u64 = 64;
const MAX_MEMORY_MB: f64 = 600.0;
/// usvg allows a million elements, and there may be text between them.
const MAX_XML_NODES: u32 = 2_000_000;
/// The SVG elements that the rasteriser would silently ignore, each with the help text for its error.
const UNSUPPORTED_ELEMENTS: [(&str, &str); 3] = [
    ("text", "convert its text to outlines, or export it as PNG"),
    ("animate", "export its frames as PNG"),
    ("animateTransform", "export its frames as PNG"),
];

pub fn read_header(file: &VfsFile) -> Result<Header, Problem> {
    let (tree, warnings) = parse(file)?;
    let svg_size = tree.size().to_int_size();
    let size = Size::new(svg_size.width(), svg_size.height());
    Ok(Header { warnings, ..Header::new(ImageKind::Svg, size, 1) })
}

/// Draws the SVG at `size`, which may be larger than the size that the file declares.
pub fn rasterise(file: &VfsFile, size: Size) -> Result<RgbaImage, Problem> {
    let (tree, _) = parse(file)?;
    limits::check_dimensions(size)?;
    let Size { width, height } = size;
    let svg_size = tree.size();
    let scale =
        Transform::from_scale(width as f32 / svg_size.width(), height as f32 / svg_size.height());
    check_memory(
        svg_drawing_memory::estimate_bytes(&tree, scale, size),
        &format!("drawing this SVG at {size}"),
        "make its patterns, filters and masks smaller, or export it as PNG",
    )?;
    let mut pixmap = Pixmap::new(width, height).ok_or_else(limits::out_of_memory)?;
    resvg::render(&tree, scale, &mut pixmap.as_mut());
    RgbaImage::from_raw(width, height, pixmap.take_demultiplied()).ok_or_else(limits::out_of_memory)
}

/// Returns the drawing, and warnings about the parts that a browser would show differently.
fn parse(file: &VfsFile) -> Result<(Tree, Vec<String>), Problem> {
    let bytes = vfs::read_limited(file.open()?.0, MAX_FILE_MIB)?;
    let text = String::from_utf8_lossy(&bytes);
    let document = parse_xml(&text)?;
    for (element, help) in UNSUPPORTED_ELEMENTS {
        if document.descendants().any(|node| node.tag_name().name() == element) {
            return Err(Problem::new(
                format!("the SVG element `<{element}>` is not supported"),
                help,
            ));
        }
    }

    let mut warnings = omitted_content(&document, &text);
    let mut options = Options::default();
    // `currentColor` is the colour of the text around the SVG, which is white on a charger's screen. The
    // SVG's own styles override this style sheet, but its attributes do not.
    if text.contains("currentColor") && !document.root_element().has_attribute("color") {
        options.style_sheet = Some("svg { color: white }".into());
        warnings
            .push("`currentColor` is drawn in white, wherever the SVG does not set `color`".into());
    }

    // The callbacks that load the SVG's images cannot return an error, so they store it here.
    let resolver_problem = Mutex::new(None);
    let reject = |problem| {
        if let Ok(mut stored) = resolver_problem.lock() {
            *stored = Some(problem);
        }
        None
    };
    let default_resolver = ImageHrefResolver::default_data_resolver();
    let image_href = ImageHrefResolver {
        resolve_data: Box::new(|mime_type, bytes, options, resolvers| {
            match check_embedded_size(&bytes) {
                Ok(()) => default_resolver(mime_type, bytes, options, resolvers),
                Err(problem) => reject(problem),
            }
        }),
        // An untrusted SVG must not be able to make offcharge read other files.
        resolve_string: Box::new(|_, _, _| {
            reject(Problem::new(
                "this SVG links to another file",
                "export it with its images embedded",
            ))
        }),
    };
    let tree = Tree::from_xmltree(&document, &options, &Resolvers { image_href });
    if let Ok(Some(problem)) = resolver_problem.into_inner() {
        return Err(problem);
    }
    Ok((tree.map_err(invalid_svg)?, warnings))
}

fn omitted_content(document: &roxmltree::Document, text: &str) -> Vec<String> {
    let mut warnings = Vec::new();
    // Inside `<switch>`, an element has an alternative that is drawn instead.
    let has_element = |name| {
        let mut matches = document.descendants().filter(|node| node.tag_name().name() == name);
        matches.any(|node| node.parent().is_none_or(|parent| parent.tag_name().name() != "switch"))
    };
    for name in ["foreignObject", "flowRoot", "video"].into_iter().filter(|name| has_element(*name))
    {
        warnings.push(format!(
            "the contents of `<{name}>` are not drawn: convert them to shapes, or export a PNG"
        ));
    }
    if text.contains("keyframes ")
        || ["animateColor", "animateMotion", "script", "set"].into_iter().any(has_element)
    {
        warnings.push(
            "its animation is not imported: export its frames as PNG, or the animation as Lottie"
                .into(),
        );
    }
    warnings
}

fn parse_xml(text: &str) -> Result<roxmltree::Document<'_>, Problem> {
    let check_copies = |bytes| {
        let help = "it repeats its parts too often: simplify it, or export it as PNG";
        check_memory(bytes, "reading this SVG", help)
    };
    check_copies(svg_parsing_memory::expanded_text_bytes(text))?;
    let options = roxmltree::ParsingOptions {
        allow_dtd: true,
        nodes_limit: MAX_XML_NODES,
        ..Default::default()
    };
    let document = roxmltree::Document::parse_with_options(text, options).map_err(invalid_svg)?;
    check_copies(svg_parsing_memory::tree_bytes(&document))?;
    Ok(document)
}

fn check_memory(bytes: f64, task: &str, help: &str) -> Result<(), Problem> {
    if bytes > MAX_MEMORY_MB * 1e6 {
        return Err(Problem::new(
            format!("{task} would exceed the memory limit of {MAX_MEMORY_MB} MB"),
            help,
        ));
    }
    Ok(())
}

/// Checks that an image that is embedded in an SVG is within the size limit.
fn check_embedded_size(image: &[u8]) -> Result<(), Problem> {
    match ImageReader::new(Cursor::new(image)).with_guessed_format() {
        Ok(reader) if reader.format().is_some() => {
            let is_webp = reader.format() == Some(ImageFormat::WebP);
            let (width, height) = reader.into_dimensions().map_err(invalid_svg)?;
            if is_webp {
                webp_frames::check_sizes(Cursor::new(image), Size::new(width, height))?;
            }
            limits::check_dimensions(Size::new(width, height))
        }
        // Data that is not a raster image is a nested SVG. This function is called for its images too.
        _ if image.trim_ascii_start().starts_with(b"<") => {
            parse_xml(&String::from_utf8_lossy(image)).map(drop)
        }
        _ => Ok(()),
    }
}

fn invalid_svg(error: impl Display) -> Problem {
    Problem::new(format!("not a valid SVG: {error}"), "export it again")
}
