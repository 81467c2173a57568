//! Draws Lottie animations, from `.json` and `.lottie` files.
//!
//! The renderer is velato. It eases values, and composes transforms, groups, trims, repeaters and mattes. Its own
//! reader panics on some valid files and silently drops features, so `layers` and `shapes` fill its model from the
//! JSON instead. It only has a GPU backend, so `canvas` connects it to tiny-skia.

mod canvas;
mod images;
mod layers;
mod paint;
mod property;
mod report;
mod shapes;

use std::{path::PathBuf, rc::Rc, time::Duration};

use image::RgbaImage;
use peniko::kurbo::Affine;
use serde_json::Value;

use super::decoded::{DecodedFrame, DecodedFrames, Header, ImageKind};
use crate::{
    authoring::{list_files::list_recursive, zip},
    engine::{
        diagnostic::Problem,
        geometry::Size,
        image::limits,
        paths::{self, has_extension},
        vfs::{self, VfsFile},
    },
};

const MAX_FILE_MIB: u64 = 32;
/// The longer side of the frames. With the `fit:` line of an import, they are shown at about this size on a phone.
const FRAME_SIDE: f64 = 720.0;
/// More frames would only cost memory and power. The limit allows for rates such as 30.0003.
const MAX_FPS: f64 = 30.5;

pub fn read_header(file: &VfsFile) -> Result<Header, Problem> {
    let animation = Animation::open(file)?;
    let Animation { size, frame_count, .. } = animation;
    // The first frame is enough, because layers are converted even while they are not shown.
    let mut report = animation.scene(0)?.report;
    if has_expression(&animation.json) {
        report.add_unsupported("expressions");
    }
    let mut warnings = Vec::new();
    if !report.unsupported.is_empty() {
        let features = Vec::from_iter(report.unsupported).join(", ");
        warnings.push(format!(
            "these features are not drawn: {features}. If the result looks wrong, export the animation as PNG frames"
        ));
    }
    Ok(Header { warnings, ..Header::new(ImageKind::Lottie, size, frame_count) })
}

fn has_expression(value: &Value) -> bool {
    match value {
        Value::Object(fields) => value["x"].is_string() || fields.values().any(has_expression),
        Value::Array(items) => items.iter().any(has_expression),
        _ => false,
    }
}

pub fn decode_frames(file: &VfsFile) -> Result<DecodedFrames, Problem> {
    let animation = Animation::open(file)?;
    let duration = Some(animation.frame_duration);
    Ok(Box::new(
        (0..animation.frame_count)
            .map(move |index| Ok(DecodedFrame { pixels: animation.draw(index)?, duration })),
    ))
}

struct Animation {
    json: Value,
    images: images::Images,
    size: Size,
    scale: f64,
    frame_count: usize,
    frame_duration: Duration,
    /// Every Nth frame of the file is drawn.
    stride: f64,
}

impl Animation {
    fn open(file: &VfsFile) -> Result<Self, Problem> {
        let file = find_json(file)?;
        let bytes = vfs::read_limited(file.open()?.0, MAX_FILE_MIB)?;
        let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        // The parser refuses JSON that is nested more than 128 levels deep.
        let json: Value = serde_json::from_slice(text).map_err(invalid)?;
        let [width, height, fps, start, end] =
            ["w", "h", "fr", "ip", "op"].map(|key| property::number(&json[key]));
        let (Some(width @ 1.0..), Some(height @ 1.0..), Some(fps), Some(start), Some(end)) =
            (width, height, fps, start, end)
        else {
            return Err(invalid("it has no size, frame rate or length"));
        };
        if !limits::FPS_RANGE.contains(&fps) || end <= start || !json["layers"].is_array() {
            return Err(invalid("it has no layers, no frames or no valid frame rate"));
        }
        let scale = FRAME_SIDE / width.max(height);
        let [width, height] = [width, height].map(|side| ((side * scale).round() as u32).max(1));
        let stride = (fps / MAX_FPS).ceil();
        Ok(Self {
            images: images::load(&json, &file)?,
            json,
            size: Size::new(width, height),
            scale,
            frame_count: ((end - start).round().max(1.0) / stride).ceil() as usize,
            frame_duration: Duration::from_secs_f64(stride / fps),
            stride,
        })
    }

    fn scene(&self, index: usize) -> Result<layers::Scene, Problem> {
        let start = property::number(&self.json["ip"]).unwrap_or_default();
        let time = start + index as f64 * self.stride;
        layers::convert(&self.json, time, report::Report::new(self.frame_count))
    }

    fn draw(&self, index: usize) -> Result<RgbaImage, Problem> {
        let scene = self.scene(index)?;
        let mut canvas = canvas::Canvas::new(self.size, &scene.styles, &self.images);
        // The scene holds the values of one moment, so its own time is always 0.
        let transform = Affine::scale(self.scale);
        velato::Renderer::new().append(&scene.composition, 0.0, transform, 1.0, &mut canvas);
        canvas.finish().ok_or_else(limits::out_of_memory)
    }
}

/// Returns the animation of a `.lottie` file, which is a zip. Any other file is returned unchanged.
fn find_json(file: &VfsFile) -> Result<VfsFile, Problem> {
    let is_zip = file.open()?.0.fill_buf().is_ok_and(|start| start.starts_with(b"PK"));
    if !is_zip {
        return Ok(file.clone());
    }
    let files = zip::unpack(file)?;
    let is_animation = |path: &PathBuf| {
        has_extension(path, &["json"])
            && matches!(paths::file_name(paths::parent(path)), "a" | "animations")
    };
    let mut animations = list_recursive(&files, "".as_ref());
    animations.retain(is_animation);
    match animations[..] {
        [ref only] => Ok(VfsFile::new(Rc::new(files), only.clone())),
        [] => Err(invalid("it contains no animation")),
        _ => Err(Problem::new(
            format!("this file contains {} animations", animations.len()),
            "it is a zip: unpack it, and import one of its JSON files",
        )),
    }
}

fn invalid(reason: impl std::fmt::Display) -> Problem {
    Problem::new(format!("not a valid Lottie animation: {reason}"), "export it again")
}
