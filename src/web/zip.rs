//! Zips, in and out.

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

/// `remark` is told of what is left out.
pub fn unpack(zip: &[u8], remark: impl FnOnce(String)) -> Result<MemoryFs, Problem> {
    let archive = ZipArchive::from_slice(zip).map_err(unreadable)?;
    let (mut files, mut tally, mut link) = (MemoryFs::default(), Usage::default(), None);
    let mut records = archive.entries();
    while let Some(record) = records.next_entry().map_err(unreadable)? {
        // Some tools for Windows write backslashes.
        let name = String::from_utf8_lossy(record.file_path().as_bytes()).replace('\\', "/");
        let path = PathBuf::from(name.trim_start_matches('/'));
        if name.ends_with('/') || memory_fs::is_hidden(&path) {
            continue;
        }
        tally.add(record.uncompressed_size_hint())?;
        if record.mode().is_symlink() {
            link.get_or_insert(path);
        } else {
            let contents = contents_of(&record, &archive)
                .map_err(|fault| fault.with_subject(path.display()))?;
            files.put(&path, contents.into())?;
        }
    }
    if let Some(link) = link {
        remark(format!("left out the zip's links, such as {}", link.display()));
    }
    Ok(files)
}

/// No more is unpacked than the record says that there is.
fn contents_of(
    record: &ZipFileHeaderRecord,
    archive: &ZipSliceArchive<&[u8]>,
) -> Result<Vec<u8>, Problem> {
    let entry = archive.get_entry(record.wayfinder()).map_err(unreadable)?;
    let stream: Box<dyn Read> = match record.compression_method() {
        _ if record.flags().is_encrypted() => return Err(unreadable("it has a password")),
        CompressionMethod::STORE => Box::new(entry.data()),
        CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(entry.data())),
        _ => return Err(unreadable("it is packed by another method than Deflate")),
    };
    let mut stream = entry.verifying_reader(stream);
    let mut contents = limits::try_vec(record.uncompressed_size_hint() as usize, 0)?;
    stream.read_exact(&mut contents).map_err(unreadable)?;
    match stream.read(&mut [0]).map_err(unreadable)? {
        0 => Ok(contents),
        _ => Err(unreadable("it is larger than it says")),
    }
}

fn unreadable(why: impl Display) -> Problem {
    Problem::new(
        format!("cannot be unpacked: {why}"),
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
