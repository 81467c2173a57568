//! Finds the property area file that holds a property. Each file is named after an SELinux context.

use super::byte_reader::ByteReader;

pub enum PropertyIndex {
    /// The contents of the `property_info` file, which Android 9 and later use.
    Trie(Vec<u8>),
    /// The lines of the `property_contexts` files, which Android 7 and 8 use.
    Prefixes(String),
}

impl PropertyIndex {
    /// Returns the name of the file that stores the property `name`, or `None` if the index has no entry for
    /// it or is corrupt.
    pub fn area_name(&self, name: &str) -> Option<&str> {
        let context = match self {
            Self::Trie(bytes) => PropertyInfoArea(ByteReader(bytes)).find_context(name),
            Self::Prefixes(lines) => find_context_by_prefix(lines, name),
        };
        context.filter(|context| !context.contains('/'))
    }
}

/// Returns the SELinux context of the longest prefix that matches `name`. Each line is `PREFIX CONTEXT`.
fn find_context_by_prefix<'a>(lines: &'a str, name: &str) -> Option<&'a str> {
    let rules = lines.lines().filter_map(|line| {
        let mut tokens = line.split_ascii_whitespace();
        Some((tokens.next()?.trim_end_matches('*'), tokens.next()?))
    });
    let matching = rules.filter(|(prefix, _)| name.starts_with(prefix));
    matching.max_by_key(|(prefix, _)| prefix.len()).map(|(_, context)| context)
}

/// A `property_info` file: a trie that maps property names to SELinux contexts. The type names here follow
/// Android's `libpropertyinfoparser`.
#[derive(Clone, Copy)]
struct PropertyInfoArea<'a>(ByteReader<'a>);

/// Describes an array of 32-bit offsets, as `[number of elements, offset of the array]`. All offsets are in
/// bytes from the start of the `property_info` file.
type OffsetArray = [u32; 2];

struct TrieNode<'a> {
    entry: PropertyEntry<'a>,
    children: OffsetArray,
    /// The entries that are compared with the start of the rest of the property name, longest first.
    prefixes: OffsetArray,
    exact_matches: OffsetArray,
}

struct PropertyEntry<'a> {
    name: &'a [u8],
    /// An index into the file's table of SELinux contexts. If it is `None`, an entry that matches a shorter
    /// part of the property name provides the context.
    context_index: Option<u32>,
}

impl<'a> PropertyInfoArea<'a> {
    /// The newest version of the file format that this parser understands.
    const PARSER_VERSION: u32 = 1;

    fn find_context(self, name: &str) -> Option<&'a str> {
        let (header, _) = self.0.read_fields()?;
        let [_version, min_parser_version, _size, contexts_offset, _types_offset, root_offset] =
            header;
        if min_parser_version > Self::PARSER_VERSION {
            return None;
        }
        let root = self.read_node(root_offset)?;
        let index = usize::try_from(self.find_context_index(root, name)?).ok()?;
        // The table of contexts is a 4-byte count, followed by the file offset of each context's name.
        let ([count], _) = self.0.at(contexts_offset)?.read_fields()?;
        let name_offset =
            self.read_offsets([count, contexts_offset.checked_add(4)?])?.nth(index)?;
        self.0.at(name_offset)?.read_c_str()
    }

    /// Walks down the trie, one dot-separated segment of the property name at a time. Returns the index of
    /// the SELinux context of the deepest match, which is the longest.
    fn find_context_index(self, mut node: TrieNode<'a>, mut remaining: &str) -> Option<u32> {
        let mut best_match = None;
        loop {
            let prefix_match =
                self.first_match(node.prefixes, |prefix| remaining.as_bytes().starts_with(prefix))?;
            best_match = prefix_match.or(node.entry.context_index).or(best_match);
            let Some((segment, rest)) = remaining.split_once('.') else { break };
            let mut children =
                self.read_offsets(node.children)?.filter_map(|offset| self.read_node(offset));
            let Some(child) = children.find(|child| child.entry.name == segment.as_bytes()) else {
                break;
            };
            node = child;
            remaining = rest;
        }
        let exact_match =
            self.first_match(node.exact_matches, |name| name == remaining.as_bytes())?;
        exact_match.or(best_match)
    }

    /// Returns the context index of the first entry in `array` whose name matches. The result is `None` if
    /// the array is corrupt, and `Some(None)` if no entry matches or the entry has no context.
    fn first_match(
        self,
        array: OffsetArray,
        matches: impl Fn(&[u8]) -> bool,
    ) -> Option<Option<u32>> {
        let mut entries = self.read_offsets(array)?.filter_map(|offset| self.read_entry(offset));
        Some(entries.find(|entry| matches(entry.name)).and_then(|entry| entry.context_index))
    }

    fn read_offsets(self, [count, start]: OffsetArray) -> Option<impl Iterator<Item = u32>> {
        let bytes = self.0.at(start)?.first_bytes(count.checked_mul(4)?)?;
        Some(ByteReader(bytes).u32_values())
    }

    fn read_node(self, offset: u32) -> Option<TrieNode<'a>> {
        let ([entry_offset], rest) = self.0.at(offset)?.read_fields()?;
        let (children, rest) = rest.read_fields()?;
        let (prefixes, rest) = rest.read_fields()?;
        let (exact_matches, _) = rest.read_fields()?;
        Some(TrieNode { entry: self.read_entry(entry_offset)?, children, prefixes, exact_matches })
    }

    fn read_entry(self, offset: u32) -> Option<PropertyEntry<'a>> {
        let ([name_offset, namelen, context_index], _) = self.0.at(offset)?.read_fields()?;
        let name = self.0.at(name_offset)?.first_bytes(namelen)?;
        let context_index = if context_index == u32::MAX { None } else { Some(context_index) };
        Some(PropertyEntry { name, context_index })
    }
}
