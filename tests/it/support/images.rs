//! Making and reading PNG files.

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
            "{}x{}, lit in {:?}, CRC {}",
            self.width,
            self.height,
            self.non_black_bounds(),
            self.crc()
        )
    }
}

impl TestImage {
    pub fn new(width: usize, height: usize, pixel: impl FnMut((usize, usize)) -> Rgb) -> Self {
        let places = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        Self { width, height, pixels: places.map(pixel).collect() }
    }

    pub fn solid(width: usize, height: usize, colour: Rgb) -> Self {
        Self::new(width, height, |_| colour)
    }

    pub fn noise(width: usize, height: usize, random: &mut fastrand::Rng) -> Self {
        Self::new(width, height, |_| [random.u8(..), random.u8(..), random.u8(..)])
    }

    /// Insists on 8-bit RGB.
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

    pub fn from_ppm(bytes: &[u8]) -> Self {
        let mut fields = bytes.splitn(5, u8::is_ascii_whitespace).skip(1);
        let mut number =
            || str::from_utf8(fields.next().unwrap()).unwrap().parse::<usize>().unwrap();
        let (width, height, _) = (number(), number(), number());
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

    /// Left, top, width and height of the pixels that count.
    pub fn bounds_of(&self, counts: impl Fn(Rgb) -> bool) -> Option<[usize; 4]> {
        let places = || (0..self.pixels.len()).filter(|at| counts(self.pixels[*at]));
        let (left, right) =
            (places().map(|at| at % self.width).min()?, places().map(|at| at % self.width).max()?);
        let (top, bottom) = (places().min()? / self.width, places().max()? / self.width);
        Some([left, top, right - left + 1, bottom - top + 1])
    }

    /// A screen of the built-in theme, without the band in which its dots move.
    pub fn without_motion(&self) -> Self {
        Self::new(self.width, self.height, |(x, y)| {
            let from_centre = |at: usize, side: usize| at as f64 + 0.5 - side as f64 / 2.0;
            let distance = from_centre(x, self.width).hypot(from_centre(y, self.height));
            let share = distance / self.width.min(self.height) as f64;
            if (0.248..0.286).contains(&share) { BLACK } else { self.at(x, y) }
        })
    }

    pub fn rotated_clockwise(&self) -> Self {
        Self::new(self.height, self.width, |(x, y)| self.at(y, self.height - 1 - x))
    }

    pub fn png(&self) -> Vec<u8> {
        self.raw().bytes()
    }

    pub fn raw(&self) -> RawPng {
        RawPng::new(self.width, self.height, ColorType::Rgb, 8, self.pixels.as_flattened().to_vec())
    }

    /// The frames, interleaved as Android has them, with no `Frames` chunk yet.
    pub fn interleaved(frames: &[Self]) -> Self {
        let count = frames.len();
        Self::new(frames[0].width, frames[0].height * count, |(x, y)| {
            frames[y % count].at(x, y / count)
        })
    }
}

pub fn strip(frames: &[TestImage]) -> Vec<u8> {
    TestImage::interleaved(frames)
        .raw()
        .chunk(b"tEXt", format!("Frames\0{}", frames.len()).as_bytes())
        .bytes()
}

/// An RGBA PNG.
pub fn with_alpha(width: usize, pixels: &[[u8; 4]]) -> Vec<u8> {
    RawPng::new(width, pixels.len() / width, ColorType::Rgba, 8, pixels.concat()).bytes()
}

/// A bitmap font in which each cell is filled with `coverage` of its character.
pub fn font(cell_width: usize, cell_height: usize, coverage: impl Fn(u8) -> u8) -> Vec<u8> {
    let row = (0..96 * cell_width).map(|x| coverage(b' ' + (x / cell_width) as u8));
    let mut rows = row.collect::<Vec<_>>().repeat(cell_height);
    rows.resize(2 * rows.len(), 0);
    RawPng::new(96 * cell_width, 2 * cell_height, ColorType::Grayscale, 8, rows).bytes()
}

/// A PNG written chunk by chunk, so that it can be anything that other tools write.
#[derive(Clone)]
pub struct RawPng {
    pub width: usize,
    pub height: usize,
    colour: ColorType,
    depth: u8,
    rows: Vec<u8>,
    interlaced: bool,
    before: Vec<u8>,
    after: Vec<u8>,
}

impl RawPng {
    pub fn new(width: usize, height: usize, colour: ColorType, depth: u8, rows: Vec<u8>) -> Self {
        Self {
            width,
            height,
            colour,
            depth,
            rows,
            interlaced: false,
            before: Vec::new(),
            after: Vec::new(),
        }
    }

    /// Only the header tells of this size.
    pub fn with_declared_size(width: usize, height: usize) -> Self {
        Self::new(width, height, ColorType::Rgb, 8, Vec::new())
    }

    pub fn chunk(mut self, name: &[u8; 4], data: &[u8]) -> Self {
        self.before.extend(chunk(name, data));
        self
    }

    pub fn late_chunk(mut self, name: &[u8; 4], data: &[u8]) -> Self {
        self.after.extend(chunk(name, data));
        self
    }

    pub fn interlaced(self) -> Self {
        Self { interlaced: true, ..self }
    }

    pub fn bytes(&self) -> Vec<u8> {
        let bits = self.colour.samples() * usize::from(self.depth);
        let rows: Vec<&[u8]> = self.rows.chunks((self.width * bits).div_ceil(8)).collect();
        let mut filtered = Vec::new();
        let adam7 = [
            (0, 0, 8, 8),
            (4, 0, 8, 8),
            (0, 4, 4, 8),
            (2, 0, 4, 4),
            (0, 2, 2, 4),
            (1, 0, 2, 2),
            (0, 1, 1, 2),
        ];
        for &(x, y, across, down) in if self.interlaced { &adam7[..] } else { &[(0, 0, 1, 1)] } {
            for row in rows.iter().skip(y).step_by(down).filter(|_| x < self.width) {
                filtered.push(0);
                filtered.extend(pick(row, bits, (x..self.width).step_by(across)));
            }
        }
        let sides = [self.width as u32, self.height as u32].map(u32::to_be_bytes).concat();
        let header =
            [sides, vec![self.depth, self.colour as u8, 0, 0, self.interlaced.into()]].concat();
        let parts = [
            chunk(b"IHDR", &header),
            self.before.clone(),
            chunk(b"IDAT", &zlib(&filtered)),
            self.after.clone(),
        ];
        [b"\x89PNG\r\n\x1a\n".to_vec(), parts.concat(), chunk(b"IEND", &[])].concat()
    }
}

/// A row of some of the pixels of `row`, which have `bits` each.
fn pick(row: &[u8], bits: usize, columns: impl Iterator<Item = usize>) -> Vec<u8> {
    if bits >= 8 {
        return columns.flat_map(|x| &row[x * bits / 8..][..bits / 8]).copied().collect();
    }
    packed(columns.map(|x| row[x * bits / 8] << (x * bits % 8) >> (8 - bits)), bits)
}

/// A row of samples of at most 8 `bits`.
pub fn packed(samples: impl Iterator<Item = u8>, bits: usize) -> Vec<u8> {
    let byte = |samples: &[u8]| {
        samples.iter().zip(1..).map(|(sample, place)| sample << (8 - place * bits)).sum()
    };
    Vec::from_iter(samples).chunks(8 / bits).map(byte).collect()
}

pub fn zlib(data: &[u8]) -> Vec<u8> {
    miniz_oxide::deflate::compress_to_vec_zlib(data, 1)
}

fn chunk(name: &[u8; 4], data: &[u8]) -> Vec<u8> {
    let body = [name, data].concat();
    [&(data.len() as u32).to_be_bytes()[..], &body, &crc32fast::hash(&body).to_be_bytes()].concat()
}
