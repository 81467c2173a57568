//! Creates, reads and inspects the PNG images that the tests use.

use std::{fs, io::Cursor, path::Path};

use png::{BitDepth, ColorType};

pub type Rgb = [u8; 3];
pub const BLACK: Rgb = [0; 3];
pub const RED: Rgb = [200, 10, 20];
pub const GREEN: Rgb = [10, 200, 20];
pub const BLUE: Rgb = [10, 20, 200];

#[derive(Clone, PartialEq, Eq)]
pub struct TestImage {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<Rgb>,
}

impl std::fmt::Debug for TestImage {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            f,
            "{}x{}, non-black bounds {:?}, CRC {}",
            self.width,
            self.height,
            self.non_black_bounds(),
            self.crc()
        )
    }
}

impl TestImage {
    pub fn new(width: usize, height: usize, pixel_at: impl FnMut((usize, usize)) -> Rgb) -> Self {
        let positions = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        Self { width, height, pixels: positions.map(pixel_at).collect() }
    }

    pub fn solid(width: usize, height: usize, colour: Rgb) -> Self {
        Self::new(width, height, |_| colour)
    }

    pub fn noise(width: usize, height: usize, random: &mut fastrand::Rng) -> Self {
        Self::new(width, height, |_| [random.u8(..), random.u8(..), random.u8(..)])
    }

    /// Reads a PNG file, and asserts that it is 8-bit RGB.
    pub fn open(path: impl AsRef<Path>) -> Self {
        let mut reader =
            png::Decoder::new(Cursor::new(fs::read(path).unwrap())).read_info().unwrap();
        assert_eq!(reader.output_color_type(), (ColorType::Rgb, BitDepth::Eight));
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut bytes).unwrap();
        Self {
            width: info.width as usize,
            height: info.height as usize,
            pixels: bytes.as_chunks().0.to_vec(),
        }
    }

    /// Opens an image of any colour type, and drops its alpha.
    pub fn open_any(path: impl AsRef<Path>) -> Self {
        let image = image::open(path).unwrap().into_rgb8();
        let (width, height) = (image.width() as usize, image.height() as usize);
        Self::new(width, height, |(x, y)| image.get_pixel(x as u32, y as u32).0)
    }

    pub fn from_ppm(bytes: &[u8]) -> Self {
        let mut fields = bytes.splitn(5, u8::is_ascii_whitespace).skip(1);
        let mut next_number =
            || str::from_utf8(fields.next().unwrap()).unwrap().parse::<usize>().unwrap();
        let width = next_number();
        let height = next_number();
        let _max_value = next_number();
        Self { width, height, pixels: fields.next().unwrap().as_chunks().0.to_vec() }
    }

    pub fn at(&self, x: usize, y: usize) -> Rgb {
        self.pixels[y * self.width + x]
    }

    pub fn centre(&self) -> Rgb {
        self.at(self.width / 2, self.height / 2)
    }

    pub fn count(&self, colour: Rgb) -> usize {
        self.pixels.iter().filter(|pixel| **pixel == colour).count()
    }

    pub fn crc(&self) -> String {
        format!("{:08x}", crc32fast::hash(self.pixels.as_flattened()))
    }

    pub fn non_black_bounds(&self) -> Option<[usize; 4]> {
        self.bounds_of(|pixel| pixel != BLACK)
    }

    /// Returns the bounding box of the pixels that satisfy `is_match`, as `[left, top, width, height]`.
    pub fn bounds_of(&self, is_match: impl Fn(Rgb) -> bool) -> Option<[usize; 4]> {
        let indexes = || (0..self.pixels.len()).filter(|index| is_match(self.pixels[*index]));
        let left = indexes().map(|index| index % self.width).min()?;
        let right = indexes().map(|index| index % self.width).max()?;
        let top = indexes().min()? / self.width;
        let bottom = indexes().max()? / self.width;
        Some([left, top, right - left + 1, bottom - top + 1])
    }

    /// Reads back a text that was drawn in a font whose glyphs are single pixels with their codes as brightness.
    pub fn as_character_codes(&self) -> String {
        let codes = self.pixels.iter().map(|[code, ..]| *code).take_while(|code| *code > 0);
        codes.map(char::from).collect()
    }

    /// Returns the distance from the centre to the furthest pixel that differs from `background`.
    pub fn reach_from_centre(&self, background: Rgb) -> f64 {
        let drawn = (0..self.pixels.len()).filter(|index| self.pixels[*index] != background);
        drawn
            .map(|index| self.distance_from_centre(index % self.width, index / self.width))
            .fold(0.0, f64::max)
    }

    pub fn distance_from_centre(&self, x: usize, y: usize) -> f64 {
        let from_centre = |position: usize, side: usize| position as f64 + 0.5 - side as f64 / 2.0;
        from_centre(x, self.width).hypot(from_centre(y, self.height))
    }

    /// Returns a copy of a screenshot of the built-in theme in which the ring of moving dots is black.
    /// The result is the same for every frame of the animation.
    pub fn without_moving_dots(&self) -> Self {
        Self::new(self.width, self.height, |(x, y)| {
            let relative_distance =
                self.distance_from_centre(x, y) / self.width.min(self.height) as f64;
            if (0.376..0.403).contains(&relative_distance) { BLACK } else { self.at(x, y) }
        })
    }

    pub fn rotated_clockwise(&self) -> Self {
        Self::new(self.height, self.width, |(x, y)| self.at(y, self.height - 1 - x))
    }

    pub fn png(&self) -> Vec<u8> {
        self.to_raw_png().bytes()
    }

    pub fn to_raw_png(&self) -> RawPng {
        RawPng::new(self.width, self.height, ColorType::Rgb, 8, self.pixels.as_flattened().to_vec())
    }

    /// Interleaves the rows of the frames, as in Android's multi-frame PNG strip. [`strip`] also adds the
    /// `Frames` chunk.
    pub fn interleaved(frames: &[Self]) -> Self {
        let count = frames.len();
        Self::new(frames[0].width, frames[0].height * count, |(x, y)| {
            frames[y % count].at(x, y / count)
        })
    }
}

/// Returns an Android strip: a PNG with the interleaved frames, and a `Frames` chunk with their number.
pub fn strip(frames: &[TestImage]) -> Vec<u8> {
    TestImage::interleaved(frames)
        .to_raw_png()
        .chunk(b"tEXt", format!("Frames\0{}", frames.len()).as_bytes())
        .bytes()
}

/// Returns an 8-bit RGBA PNG.
pub fn rgba_png(width: usize, pixels: &[[u8; 4]]) -> Vec<u8> {
    RawPng::new(width, pixels.len() / width, ColorType::Rgba, 8, pixels.concat()).bytes()
}

/// Returns a bitmap font in Android's PNG format. Each glyph is a solid block, and `coverage` returns the
/// opacity of the block for each ASCII character.
pub fn font(cell_width: usize, cell_height: usize, coverage: impl Fn(u8) -> u8) -> Vec<u8> {
    let row = (0..96 * cell_width).map(|x| coverage(b' ' + (x / cell_width) as u8));
    let mut rows = row.collect::<Vec<_>>().repeat(cell_height);
    rows.resize(2 * rows.len(), 0);
    RawPng::new(96 * cell_width, 2 * cell_height, ColorType::Grayscale, 8, rows).bytes()
}

/// Builds a PNG chunk by chunk, so that a test can create any kind of PNG that other tools write.
#[derive(Clone)]
pub struct RawPng {
    pub width: usize,
    pub height: usize,
    colour_type: ColorType,
    bit_depth: u8,
    rows: Vec<u8>,
    interlaced: bool,
    chunks_before_data: Vec<u8>,
    chunks_after_data: Vec<u8>,
}

impl RawPng {
    pub fn new(
        width: usize,
        height: usize,
        colour_type: ColorType,
        bit_depth: u8,
        rows: Vec<u8>,
    ) -> Self {
        Self {
            width,
            height,
            colour_type,
            bit_depth,
            rows,
            interlaced: false,
            chunks_before_data: Vec::new(),
            chunks_after_data: Vec::new(),
        }
    }

    /// Returns a PNG whose header declares this size, but which contains no pixel data.
    pub fn with_declared_size(width: usize, height: usize) -> Self {
        Self::new(width, height, ColorType::Rgb, 8, Vec::new())
    }

    /// Adds a chunk before the image data.
    pub fn chunk(mut self, name: &[u8; 4], data: &[u8]) -> Self {
        self.chunks_before_data.extend(encode_chunk(name, data));
        self
    }

    /// Adds a chunk after the image data.
    pub fn chunk_after_data(mut self, name: &[u8; 4], data: &[u8]) -> Self {
        self.chunks_after_data.extend(encode_chunk(name, data));
        self
    }

    pub fn interlaced(self) -> Self {
        Self { interlaced: true, ..self }
    }

    /// Returns the contents of the `IDAT` chunk.
    pub fn compressed_data(&self) -> Vec<u8> {
        let bits_per_pixel = self.colour_type.samples() * usize::from(self.bit_depth);
        let rows: Vec<&[u8]> =
            self.rows.chunks((self.width * bits_per_pixel).div_ceil(8)).collect();
        let mut filtered = Vec::new();
        // Each pass of Adam7 interlacing is its first column and row, and its steps in x and y.
        let adam7 = [
            (0, 0, 8, 8),
            (4, 0, 8, 8),
            (0, 4, 4, 8),
            (2, 0, 4, 4),
            (0, 2, 2, 4),
            (1, 0, 2, 2),
            (0, 1, 1, 2),
        ];
        let passes = if self.interlaced { &adam7[..] } else { &[(0, 0, 1, 1)] };
        for &(x, y, dx, dy) in passes {
            if x >= self.width {
                continue;
            }
            for row in rows.iter().skip(y).step_by(dy) {
                // Each row starts with its filter type, and 0 means no filter.
                filtered.push(0);
                filtered.extend(select_columns(row, bits_per_pixel, (x..self.width).step_by(dx)));
            }
        }
        zlib_compress(&filtered)
    }

    pub fn bytes(&self) -> Vec<u8> {
        let size = [self.width as u32, self.height as u32].map(u32::to_be_bytes).concat();
        let header =
            [size, vec![self.bit_depth, self.colour_type as u8, 0, 0, self.interlaced.into()]]
                .concat();
        let chunks = [
            encode_chunk(b"IHDR", &header),
            self.chunks_before_data.clone(),
            encode_chunk(b"IDAT", &self.compressed_data()),
            self.chunks_after_data.clone(),
        ];
        [b"\x89PNG\r\n\x1a\n".to_vec(), chunks.concat(), encode_chunk(b"IEND", &[])].concat()
    }
}

/// Returns a new row with only the given `columns` of `row`. `bits` is the number of bits per pixel.
fn select_columns(row: &[u8], bits: usize, columns: impl Iterator<Item = usize>) -> Vec<u8> {
    if bits >= 8 {
        return columns.flat_map(|x| &row[x * bits / 8..][..bits / 8]).copied().collect();
    }
    pack_samples(columns.map(|x| row[x * bits / 8] << (x * bits % 8) >> (8 - bits)), bits)
}

/// Packs samples into the bytes of a PNG row. `bits` is the size of each sample, and is at most 8.
pub fn pack_samples(samples: impl Iterator<Item = u8>, bits: usize) -> Vec<u8> {
    let pack_byte = |samples: &[u8]| {
        samples.iter().zip(1..).map(|(sample, nth)| sample << (8 - nth * bits)).sum()
    };
    Vec::from_iter(samples).chunks(8 / bits).map(pack_byte).collect()
}

pub fn zlib_compress(data: &[u8]) -> Vec<u8> {
    miniz_oxide::deflate::compress_to_vec_zlib(data, 1)
}

fn encode_chunk(name: &[u8; 4], data: &[u8]) -> Vec<u8> {
    let body = [name, data].concat();
    [&(data.len() as u32).to_be_bytes()[..], &body, &crc32fast::hash(&body).to_be_bytes()].concat()
}

/// Decodes an animated PNG. Returns each frame, drawn over the earlier frames, with its duration in ms.
pub fn read_apng_frames(path: &Path) -> Vec<(TestImage, u32)> {
    let mut reader = png::Decoder::new(Cursor::new(fs::read(path).unwrap())).read_info().unwrap();
    let frame_count = reader.info().animation_control.unwrap().num_frames;
    let mut screen =
        TestImage::solid(reader.info().width as usize, reader.info().height as usize, [1; 3]);
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let mut frames = Vec::new();
    for _ in 0..frame_count {
        reader.next_frame(&mut bytes).unwrap();
        let frame = reader.info().frame_control.unwrap();
        for (index, pixel) in (0..frame.width * frame.height).zip(bytes.as_chunks().0) {
            let x = frame.x_offset + index % frame.width;
            let y = frame.y_offset + index / frame.width;
            screen.pixels[y as usize * screen.width + x as usize] = *pixel;
        }
        let duration_ms = u32::from(frame.delay_num) * 1000 / u32::from(frame.delay_den);
        frames.push((screen.clone(), duration_ms));
    }
    frames
}
