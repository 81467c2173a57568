//! A property area: a tree with a level for each dotted part of a name.

use std::cmp::Ordering;

use super::byte_reader::ByteReader;

const HEADER: u32 = 128;
const MAGIC: u32 = 0x504f_5250;
/// The room for a value, which its property's whole name follows.
const VALUE_ROOM: u32 = 92;
/// Set for a value that is longer, and lies elsewhere. None that we want is.
const IS_LONG: u32 = 1 << 16;
/// In place of an offset.
const NOWHERE: u32 = 0;

struct Node<'a> {
    offset: u32,
    part: &'a [u8],
    value: u32,
    before: u32,
    after: u32,
    children: u32,
}

impl<'a> Node<'a> {
    fn at(data: ByteReader<'a>, offset: u32) -> Option<Self> {
        let ([length, value, before, after, children], rest) = data.at(offset)?.fields()?;
        Some(Self { offset, part: rest.first(length)?, value, before, after, children })
    }

    /// Init only appends, so a link that leads back is damage, and might lead round for ever.
    fn follow(&self, data: ByteReader<'a>, link: u32) -> Option<Self> {
        Self::at(data, link).filter(|_| link > self.offset)
    }
}

/// The value of `name`, which is empty if it is not set. `None` if the area is damaged.
pub fn find<'a>(area: &'a [u8], name: &str) -> Option<&'a str> {
    let ([_used, _serial, magic], _) = ByteReader(area).fields()?;
    let data = ByteReader(area).at(HEADER).filter(|_| magic == MAGIC)?;
    let mut node = Node::at(data, 0)?;
    for part in name.split('.').map(str::as_bytes) {
        let mut link = node.children;
        loop {
            if link == NOWHERE {
                return Some("");
            }
            node = node.follow(data, link)?;
            link = match (part.len(), part).cmp(&(node.part.len(), node.part)) {
                Ordering::Less => node.before,
                Ordering::Greater => node.after,
                Ordering::Equal => break,
            };
        }
    }
    if node.value == NOWHERE { Some("") } else { value(data.at(node.value)?, name) }
}

fn value<'a>(entry: ByteReader<'a>, name: &str) -> Option<&'a str> {
    let ([serial], rest) = entry.fields()?;
    let value = ByteReader(rest.first(VALUE_ROOM)?).text()?;
    let has_its_length = u32::try_from(value.len()) == Ok(serial >> 24);
    let is_its_own = rest.at(VALUE_ROOM)?.text()? == name;
    (has_its_length && is_its_own && serial & IS_LONG == 0).then_some(value)
}
