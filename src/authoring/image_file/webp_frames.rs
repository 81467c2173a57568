//! Checks the sizes of the lossy frames in a WebP. The decoder allocates and decodes a frame at the size in the frame's
//! own header, and only then compares that with the size that the file states.

use std::io::{self, Read, Seek, SeekFrom};

use crate::engine::{diagnostic::Problem, geometry::Size};

const RIFF_HEADER_BYTES: u64 = 12;
const CHUNK_HEADER_BYTES: u64 = 8;
/// An animation frame's position, size, duration and flags. Its own chunks follow.
const ANMF_HEADER_BYTES: u64 = 16;

/// Fails if a frame is larger than `canvas`. The decoder reports any other damage.
pub fn check_sizes(mut stream: impl Read + Seek, canvas: Size) -> Result<(), Problem> {
    let mut position = RIFF_HEADER_BYTES;
    while let Ok((name, length, start)) = read_chunk_start(&mut stream, position) {
        // The chunk after `ALPH` is decoded as a lossy frame whatever its name, so the start code decides.
        if let [_, _, _, 0x9d, 0x01, 0x2a, w0, w1, h0, h1] = start {
            let side = |bytes| u32::from(u16::from_le_bytes(bytes) & 0x3fff);
            let frame = Size::new(side([w0, w1]), side([h0, h1]));
            if frame.width > canvas.width || frame.height > canvas.height {
                let message =
                    format!("this WebP states a size of {canvas}, but has a frame of {frame}");
                return Err(Problem::new(message, "export or copy it again"));
            }
        }
        let skipped = if name == *b"ANMF" { ANMF_HEADER_BYTES } else { length.next_multiple_of(2) };
        position += CHUNK_HEADER_BYTES + skipped;
    }
    Ok(())
}

/// Returns a chunk's name, its length and its first 10 bytes. Those hold the size of a lossy frame.
fn read_chunk_start(
    stream: &mut (impl Read + Seek),
    position: u64,
) -> io::Result<([u8; 4], u64, [u8; 10])> {
    let (mut name, mut length, mut start) = ([0; 4], [0; 4], [0; 10]);
    stream.seek(SeekFrom::Start(position))?;
    stream.read_exact(&mut name)?;
    stream.read_exact(&mut length)?;
    stream.read_exact(&mut start)?;
    Ok((name, u32::from_le_bytes(length).into(), start))
}
