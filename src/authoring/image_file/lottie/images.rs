//! Loads the images of a Lottie animation, which are embedded in it or are files beside it.

use std::{
    collections::HashMap,
    io::Cursor,
    path::{Component, Path},
    rc::Rc,
};

use base64::{Engine, prelude::BASE64_STANDARD};
use image::{ImageFormat, ImageReader};
use resvg::tiny_skia::{ColorU8, Pixmap};
use serde_json::Value;

use super::property::list;
use crate::{
    authoring::image_file::webp_frames,
    engine::{
        diagnostic::{Problem, excerpt},
        geometry::Size,
        image::limits,
        paths,
        vfs::{self, EntryType, VfsFile},
    },
};

const MAX_FILE_MIB: u64 = 64;
const MAX_TOTAL_PIXELS: u64 = 100_000_000;

/// The images by their ids.
pub type Images = HashMap<String, Pixmap>;

pub fn load(json: &Value, json_file: &VfsFile) -> Result<Images, Problem> {
    let mut images = Images::new();
    let mut pixel_count = 0;
    for asset in list(&json["assets"]) {
        // An asset of the type 2 is a sound.
        let (Some(id), Some(name), false) =
            (asset["id"].as_str(), asset["p"].as_str(), asset["t"] == 2)
        else {
            continue;
        };
        let damaged = |reason: &dyn std::fmt::Display| {
            let message = format!("the image `{}` cannot be read: {reason}", excerpt(id));
            Problem::new(message, "export the animation again, with PNG or JPEG images")
        };
        let bytes = match name.strip_prefix("data:").and_then(|url| url.split_once(',')) {
            Some((_, data)) => {
                BASE64_STANDARD.decode(data.trim()).map_err(|error| damaged(&error))?
            }
            None => read_file(asset["u"].as_str().unwrap_or_default(), name, json_file)?,
        };
        let reader =
            || ImageReader::new(Cursor::new(&bytes)).with_guessed_format().map_err(vfs::read_error);
        let (width, height) = reader()?.into_dimensions().map_err(|error| damaged(&error))?;
        let size = Size::new(width, height);
        limits::check_dimensions(size)?;
        if reader()?.format() == Some(ImageFormat::WebP) {
            webp_frames::check_sizes(Cursor::new(&bytes), size)?;
        }
        pixel_count += size.area();
        if pixel_count > MAX_TOTAL_PIXELS {
            let message =
                "the images of this Lottie animation exceed the limit of 100 million pixels";
            return Err(Problem::new(message, "use fewer or smaller images"));
        }
        let image = reader()?.decode().map_err(|error| damaged(&error))?.into_rgba8();
        let mut pixmap = Pixmap::new(width, height).ok_or_else(|| damaged(&"it is empty"))?;
        for (pixel, &[r, g, b, a]) in pixmap.pixels_mut().iter_mut().zip(image.as_chunks().0) {
            *pixel = ColorU8::from_rgba(r, g, b, a).premultiply();
        }
        images.insert(id.to_owned(), pixmap);
    }
    Ok(images)
}

fn read_file(subfolder: &str, name: &str, json_file: &VfsFile) -> Result<Vec<u8>, Problem> {
    let folder = paths::parent(json_file.path());
    let relative = Path::new(subfolder.trim_start_matches('/')).join(name);
    let mut candidates = Vec::new();
    // An untrusted animation must not be able to make offcharge read files elsewhere.
    if relative.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir)) {
        candidates.extend([folder.join(&relative), folder.join(name)]);
        // A `.lottie` file has one folder for its animations, and one for its images.
        if matches!(paths::file_name(folder), "a" | "animations") {
            candidates
                .extend(["i", "images"].map(|images| folder.with_file_name(images).join(name)));
        }
    }
    let vfs = json_file.vfs();
    let Some(path) = candidates.into_iter().find(|path| vfs.is_type(EntryType::File, path)) else {
        return Err(Problem::new(
            format!(
                "this Lottie animation needs the image {}, which is missing",
                excerpt(&relative.to_string_lossy())
            ),
            "put its images into that place beside it, or export it with its images embedded",
        ));
    };
    vfs::read_limited(VfsFile::new(Rc::clone(vfs), path).open()?.0, MAX_FILE_MIB)
}
