//! Looks up a property in a property area, which is a file in the format of bionic's `prop_area`.
//!
//! An area is a trie with one level for each dot-separated segment of a property name. The children of a
//! node form a binary search tree, which is ordered by the length of the segment and then by its bytes.

use std::cmp::Ordering;

use super::byte_reader::ByteReader;

/// The size of the `prop_area` header. All offsets are relative to the end of the header.
const HEADER_SIZE: u32 = 128;
const PROP_AREA_MAGIC: u32 = 0x504f_5250;
/// The size of the value field in a `prop_info`. The property's full name follows that field.
const PROP_VALUE_MAX: u32 = 92;
/// Bionic's `kLongFlag`. It is set in `prop_info.serial` if the value is too long for the value field and is
/// stored elsewhere. None of the properties that offcharge reads is that long.
const LONG_FLAG: u32 = 1 << 16;
/// A link in the trie has this offset if the node or property that it would point to does not exist.
const NULL_OFFSET: u32 = 0;

/// Bionic's `prop_bt`: one node of the trie of property names. `prop` points to the node's `prop_info`, and
/// `left`, `right` and `children` to other nodes. Each is a byte offset from the end of the file's header.
struct PropBt<'a> {
    /// The position of this trie node, in bytes from the end of the file's header.
    offset: u32,
    /// One segment of a property name, such as `ro` in `ro.bootmode`.
    name: &'a [u8],
    prop: u32,
    left: u32,
    right: u32,
    children: u32,
}

impl<'a> PropBt<'a> {
    fn read(data: ByteReader<'a>, offset: u32) -> Option<Self> {
        let ([namelen, prop, left, right, children], rest) = data.at(offset)?.read_fields()?;
        Some(Self { offset, name: rest.first_bytes(namelen)?, prop, left, right, children })
    }

    /// Reads the trie node at the offset `link`. Android's init only appends nodes, so a link that points
    /// backwards means that the file is corrupt. Following it could cause an endless loop.
    fn follow_link(&self, data: ByteReader<'a>, link: u32) -> Option<Self> {
        if link > self.offset { Self::read(data, link) } else { None }
    }
}

/// Returns the value of the property `name`, or "" if it is not set. Returns `None` if the area is corrupt.
pub fn find_value<'a>(area: &'a [u8], name: &str) -> Option<&'a str> {
    let ([_bytes_used, _serial, magic], _) = ByteReader(area).read_fields()?;
    if magic != PROP_AREA_MAGIC {
        return None;
    }
    let data = ByteReader(area).at(HEADER_SIZE)?;
    let mut node = PropBt::read(data, 0)?;
    for segment in name.split('.').map(str::as_bytes) {
        let mut link = node.children;
        loop {
            if link == NULL_OFFSET {
                return Some("");
            }
            node = node.follow_link(data, link)?;
            link = match (segment.len(), segment).cmp(&(node.name.len(), node.name)) {
                Ordering::Less => node.left,
                Ordering::Greater => node.right,
                Ordering::Equal => break,
            };
        }
    }
    if node.prop == NULL_OFFSET { Some("") } else { read_value(data.at(node.prop)?, name) }
}

/// Returns the value in a `prop_info`, or `None` if the entry is corrupt or has a long value.
fn read_value<'a>(prop_info: ByteReader<'a>, name: &str) -> Option<&'a str> {
    let ([serial], rest) = prop_info.read_fields()?;
    let value = ByteReader(rest.first_bytes(PROP_VALUE_MAX)?).read_c_str()?;
    // The top byte (bits 24 to 31) of `serial` is the length of the property's value.
    let length_matches = u32::try_from(value.len()) == Ok(serial >> 24);
    let name_matches = rest.at(PROP_VALUE_MAX)?.read_c_str()? == name;
    if length_matches && name_matches && serial & LONG_FLAG == 0 { Some(value) } else { None }
}
