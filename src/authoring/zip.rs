//! Reads and writes zip archives in memory.

use std::{
    fmt::Display,
    io::{Read, Write},
    path::PathBuf,
    rc::Rc,
};

use anyhow::Result;
use flate2::{Compression, bufread::DeflateDecoder, write::DeflateEncoder};
use rawzip::{
    CompressionMethod, ZipArchive, ZipArchiveWriter, ZipFileHeaderRecord, ZipSliceArchive,
    extra_fields::ExtraFieldId, time::UtcDateTime,
};

use super::{
    memory_fs::{self, MemoryFs, Usage},
    zip_names::CodePage,
};
use crate::engine::{
    diagnostic::Problem,
    image::limits,
    text_file::TextFile,
    theme::spec::ANIMATION_TXT,
    vfs::{self, VfsFile},
};

struct Entry {
    name: Vec<u8>,
    /// True if the zip says that the name is UTF-8. Many tools write UTF-8 without saying so.
    is_marked_utf8: bool,
    contents: Rc<[u8]>,
}

/// Unpacks a zip, and skips hidden files and symbolic links.
pub fn unpack(zip: &VfsFile) -> Result<MemoryFs, Problem> {
    let bytes = vfs::read_limited(zip.open()?.0, memory_fs::MAX_TOTAL_MIB)?;
    let entries = read_entries(&bytes)?;
    let code_page = guess_code_page(&entries);
    let mut files = MemoryFs::default();
    for Entry { name, is_marked_utf8, contents } in entries {
        let decoded = match code_page {
            Some(code_page) if !is_marked_utf8 => code_page.decode(&name),
            _ => None,
        };
        let path = to_path(&decoded.unwrap_or_else(|| String::from_utf8_lossy(&name).into()));
        if memory_fs::is_hidden(&path) {
            continue;
        }
        if files.contents(&path).is_some_and(|earlier| *earlier != contents) {
            return Err(unpack_error(format!("it has two files called {}", path.display())));
        }
        files.write(&path, contents)?;
    }
    Ok(files)
}

fn read_entries(zip: &[u8]) -> Result<Vec<Entry>, Problem> {
    let archive = ZipArchive::from_slice(zip).map_err(unpack_error)?;
    let mut entries = Vec::new();
    let mut usage = Usage::default();
    let mut first_symlink = None;
    let mut records = archive.entries();
    while let Some(record) = records.next_entry().map_err(unpack_error)? {
        let (name, is_marked_utf8) = entry_name(&record);
        let path = to_path(&String::from_utf8_lossy(&name));
        // In Shift JIS, GBK and Big5, a backslash can also be the second byte of a character. So
        // a name that is not decoded yet can look like a folder, or like a hidden file.
        let is_folder =
            name.ends_with(b"/") || (name.ends_with(b"\\") && record.uncompressed_size_hint() == 0);
        if is_folder || (memory_fs::is_hidden(&path) && str::from_utf8(&name).is_ok()) {
            continue;
        }
        usage.add_file(record.uncompressed_size_hint())?;
        if record.mode().is_symlink() {
            first_symlink.get_or_insert(path);
        } else {
            let contents = read_entry(&record, &archive)
                .map_err(|problem| problem.with_subject(path.display()))?;
            entries.push(Entry { name, is_marked_utf8, contents: contents.into() });
        }
    }
    if let Some(symlink) = first_symlink {
        log::warn!("skipped the zip's symbolic links, such as {}", symlink.display());
    }
    Ok(entries)
}

/// Returns the name, and whether it is known to be UTF-8.
fn entry_name(record: &ZipFileHeaderRecord) -> (Vec<u8>, bool) {
    for (id, data) in record.extra_fields() {
        // This field has a version, the checksum of the legacy name, and the name in UTF-8.
        if let (ExtraFieldId::INFO_ZIP_UNICODE_PATH, [1, _, _, _, _, name @ ..]) = (id, data)
            && !name.is_empty()
        {
            return (name.to_vec(), true);
        }
    }
    (record.file_path().as_bytes().to_vec(), record.flags().is_utf8())
}

/// Returns `None` if all names are valid UTF-8.
fn guess_code_page(entries: &[Entry]) -> Option<CodePage> {
    let mut names = Vec::new();
    let mut animation_txt = String::new();
    for entry in entries {
        if !entry.is_marked_utf8 && !entry.name.is_ascii() {
            names.push(&entry.name[..]);
        }
        if entry.name.ends_with(ANIMATION_TXT.as_bytes()) && animation_txt.is_empty() {
            animation_txt =
                TextFile::read(&*entry.contents).map(|file| file.content).unwrap_or_default();
        }
    }
    if names.iter().all(|name| str::from_utf8(name).is_ok()) {
        return None;
    }
    let code_page = CodePage::guess(&names, &animation_txt);
    log::warn!("the zip's file names are not UTF-8, and were read as {}", code_page.name());
    Some(code_page)
}

/// Some Windows tools write backslashes as path separators.
fn to_path(name: &str) -> PathBuf {
    name.replace('\\', "/").trim_start_matches('/').into()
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
        "unpack the zip yourself, and use its folder",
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
