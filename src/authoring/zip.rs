//! Reads and writes zip archives in memory.

use std::{
    fmt::Display,
    io::{Read, Write},
    path::PathBuf,
};

use anyhow::Result;
use flate2::{Compression, bufread::DeflateDecoder, write::DeflateEncoder};
use rawzip::{
    CompressionMethod, ZipArchive, ZipArchiveWriter, ZipFileHeaderRecord, ZipSliceArchive,
    time::UtcDateTime,
};

use super::memory_fs::{self, MemoryFs, Usage};
use crate::engine::{diagnostic::Problem, image::limits};

/// Unpacks a zip, and skips hidden files and symbolic links. If there are symbolic links, `add_note` is
/// called with a message that says so.
pub fn unpack(zip: &[u8], add_note: impl FnOnce(String)) -> Result<MemoryFs, Problem> {
    let archive = ZipArchive::from_slice(zip).map_err(unpack_error)?;
    let mut vfs = MemoryFs::default();
    let mut usage = Usage::default();
    let mut first_symlink = None;
    let mut records = archive.entries();
    while let Some(record) = records.next_entry().map_err(unpack_error)? {
        // Some Windows tools write backslashes as path separators.
        let name = String::from_utf8_lossy(record.file_path().as_bytes()).replace('\\', "/");
        let path = PathBuf::from(name.trim_start_matches('/'));
        if name.ends_with('/') || memory_fs::is_hidden(&path) {
            continue;
        }
        usage.add_file(record.uncompressed_size_hint())?;
        if record.mode().is_symlink() {
            first_symlink.get_or_insert(path);
        } else {
            let contents = read_entry(&record, &archive)
                .map_err(|problem| problem.with_subject(path.display()))?;
            vfs.write(&path, contents.into())?;
        }
    }
    if let Some(symlink) = first_symlink {
        add_note(format!("skipped the zip's symbolic links, such as {}", symlink.display()));
    }
    Ok(vfs)
}

/// Decompresses one file. To guard against zip bombs, it stops at the size that the file's header declares.
fn read_entry(
    record: &ZipFileHeaderRecord,
    archive: &ZipSliceArchive<&[u8]>,
) -> Result<Vec<u8>, Problem> {
    let entry = archive.get_entry(record.wayfinder()).map_err(unpack_error)?;
    if record.flags().is_encrypted() {
        return Err(unpack_error("it has a password"));
    }
    let stream: Box<dyn Read> = match record.compression_method() {
        CompressionMethod::STORE => Box::new(entry.data()),
        CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(entry.data())),
        _ => return Err(unpack_error("it uses a compression method other than Deflate")),
    };
    let mut stream = entry.verifying_reader(stream);
    let mut contents = limits::try_vec(record.uncompressed_size_hint() as usize, 0)?;
    stream.read_exact(&mut contents).map_err(unpack_error)?;
    let extra_bytes = stream.read(&mut [0]).map_err(unpack_error)?;
    if extra_bytes > 0 {
        return Err(unpack_error("it is larger than its zip header declares"));
    }
    Ok(contents)
}

fn unpack_error(cause: impl Display) -> Problem {
    Problem::new(
        format!("cannot be unpacked: {cause}"),
        "unpack the zip yourself, and drop its folder",
    )
}

pub fn pack<'a>(
    files: impl Iterator<Item = (PathBuf, &'a [u8])>,
    unix_seconds: u32,
) -> Result<Vec<u8>> {
    let mut zip = ZipArchiveWriter::new(Vec::new());
    for (path, contents) in files {
        let name = path.to_string_lossy();
        let file = zip.new_file(&*name).compression_method(CompressionMethod::DEFLATE);
        let file = file
            .last_modified(UtcDateTime::from_unix(unix_seconds.into()))
            .unix_permissions(0o100644);
        let (mut entry, config) = file.start()?;
        let mut writer = config.wrap(DeflateEncoder::new(&mut entry, Compression::default()));
        writer.write_all(contents)?;
        let (encoder, descriptor) = writer.finish()?;
        encoder.finish()?;
        entry.finish(descriptor)?;
    }
    Ok(zip.finish()?)
}
