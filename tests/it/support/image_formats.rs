//! Pictures and animations in the formats that designers export.

use std::io::Cursor;

use image::{ImageFormat, RgbImage};

use super::images::TestImage;

/// Each with its time in ms.
pub type Frames<'a> = &'a [(TestImage, u16)];

pub fn encoded(picture: &TestImage, format: ImageFormat) -> Vec<u8> {
    let (width, height) = (picture.width as u32, picture.height as u32);
    let pixels = RgbImage::from_raw(width, height, picture.pixels.concat()).unwrap();
    let mut bytes = Cursor::new(Vec::new());
    pixels.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

pub fn gif(frames: Frames) -> Vec<u8> {
    let (width, height) = (frames[0].0.width as u16, frames[0].0.height as u16);
    let mut encoder = gif::Encoder::new(Vec::new(), width, height, &[]).unwrap();
    for (picture, ms) in frames {
        let (width, height) = (picture.width as u16, picture.height as u16);
        let frame = gif::Frame::from_rgb(width, height, picture.pixels.as_flattened());
        let dispose = gif::DisposalMethod::Keep;
        encoder.write_frame(&gif::Frame { delay: ms / 10, dispose, ..frame }).unwrap();
    }
    encoder.into_inner().unwrap()
}

pub fn apng(frames: Frames) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder =
        png::Encoder::new(&mut bytes, frames[0].0.width as u32, frames[0].0.height as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_animated(frames.len() as u32, 0).unwrap();
    let mut writer = encoder.write_header().unwrap();
    for (picture, ms) in frames {
        writer.set_frame_delay(*ms, 1000).unwrap();
        writer.write_image_data(picture.pixels.as_flattened()).unwrap();
    }
    writer.finish().unwrap();
    bytes
}

/// No crate writes an animated one. `canvas` is the size that it claims.
pub fn webp(frames: Frames, canvas: [usize; 2]) -> Vec<u8> {
    let chunk = |name: &[u8], data: &[u8]| {
        [name, &(data.len() as u32).to_le_bytes(), data, &vec![0; data.len() % 2]].concat()
    };
    let threes = |numbers: &[usize]| {
        Vec::from_iter(numbers.iter().flat_map(|it| it.to_le_bytes().into_iter().take(3)))
    };
    let header = [&[2, 0, 0, 0][..], &threes(&canvas.map(|side| side - 1))].concat();
    let mut body = [b"WEBP".to_vec(), chunk(b"VP8X", &header), chunk(b"ANIM", &[0; 6])].concat();
    for (picture, ms) in frames {
        let place = threes(&[0, 0, picture.width - 1, picture.height - 1, usize::from(*ms)]);
        let still = encoded(picture, ImageFormat::WebP);
        body.extend(chunk(b"ANMF", &[&place[..], &[2], &still[12..]].concat()));
    }
    chunk(b"RIFF", &body)
}

pub fn svg(width: u32, height: u32, inside: &str) -> String {
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}">{inside}</svg>"#
    )
}
