//! Encodes still images and animations in the file formats that design tools export.

use std::io::Cursor;

use image::{ImageFormat, RgbImage};

use super::images::TestImage;

/// The frames of an animation, each with its duration in milliseconds.
pub type TimedFrames<'a> = &'a [(TestImage, u16)];

pub fn encode(image: &TestImage, format: ImageFormat) -> Vec<u8> {
    let (width, height) = (image.width as u32, image.height as u32);
    let pixels = RgbImage::from_raw(width, height, image.pixels.concat()).unwrap();
    let mut bytes = Cursor::new(Vec::new());
    pixels.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

pub fn gif(frames: TimedFrames) -> Vec<u8> {
    let (width, height) = (frames[0].0.width as u16, frames[0].0.height as u16);
    let mut encoder = gif::Encoder::new(Vec::new(), width, height, &[]).unwrap();
    for (image, duration_ms) in frames {
        let (width, height) = (image.width as u16, image.height as u16);
        let frame = gif::Frame::from_rgb(width, height, image.pixels.as_flattened());
        let dispose = gif::DisposalMethod::Keep;
        encoder.write_frame(&gif::Frame { delay: duration_ms / 10, dispose, ..frame }).unwrap();
    }
    encoder.into_inner().unwrap()
}

pub fn apng(frames: TimedFrames) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder =
        png::Encoder::new(&mut bytes, frames[0].0.width as u32, frames[0].0.height as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_animated(frames.len() as u32, 0).unwrap();
    let mut writer = encoder.write_header().unwrap();
    for (image, duration_ms) in frames {
        writer.set_frame_delay(*duration_ms, 1000).unwrap();
        writer.write_image_data(image.pixels.as_flattened()).unwrap();
    }
    writer.finish().unwrap();
    bytes
}

/// Builds an animated WebP chunk by chunk, because no crate can write one.
/// `canvas` is the width and height that its header declares.
pub fn webp(frames: TimedFrames, canvas: [usize; 2]) -> Vec<u8> {
    let chunk = |name: &[u8], data: &[u8]| {
        [name, &(data.len() as u32).to_le_bytes(), data, &vec![0; data.len() % 2]].concat()
    };
    // WebP stores these numbers as 24-bit little-endian integers.
    let u24_bytes = |numbers: &[usize]| {
        Vec::from_iter(numbers.iter().flat_map(|number| number.to_le_bytes().into_iter().take(3)))
    };
    let header = [&[2, 0, 0, 0][..], &u24_bytes(&canvas.map(|side| side - 1))].concat();
    let mut body = [b"WEBP".to_vec(), chunk(b"VP8X", &header), chunk(b"ANIM", &[0; 6])].concat();
    for (image, duration_ms) in frames {
        let frame_header =
            u24_bytes(&[0, 0, image.width - 1, image.height - 1, usize::from(*duration_ms)]);
        let still = encode(image, ImageFormat::WebP);
        body.extend(chunk(b"ANMF", &[&frame_header[..], &[2], &still[12..]].concat()));
    }
    chunk(b"RIFF", &body)
}

pub fn svg(width: u32, height: u32, elements: &str) -> String {
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}">{elements}</svg>"#
    )
}
