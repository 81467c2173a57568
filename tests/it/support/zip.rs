//! Writes zips whose file names are any bytes, as Windows does in a legacy code page.

/// Returns an uncompressed zip that does not mark its names as UTF-8.
pub fn zip_with_raw_names(files: &[(&[u8], &[u8])]) -> Vec<u8> {
    let (mut zip, mut directory) = (Vec::new(), Vec::new());
    for (name, contents) in files {
        let size = (contents.len() as u32).to_le_bytes();
        let crc = crc32fast::hash(contents).to_le_bytes();
        let name_length = (name.len() as u16).to_le_bytes();
        // The version, the flags, the method and the time come first, and the length of the extra fields last.
        let header = [&[10, 0][..], &[0; 8], &crc, &size, &size, &name_length, &[0; 2]].concat();
        let offset = (zip.len() as u32).to_le_bytes();
        directory.extend([&b"PK\x01\x02\x0a\0"[..], &header, &[0; 10], &offset, name].concat());
        zip.extend([&b"PK\x03\x04"[..], &header, name, contents].concat());
    }
    let count = (files.len() as u16).to_le_bytes();
    let (size, offset) = ((directory.len() as u32).to_le_bytes(), (zip.len() as u32).to_le_bytes());
    [&zip[..], &directory, b"PK\x05\x06\0\0\0\0", &count, &count, &size, &offset, &[0; 2]].concat()
}
