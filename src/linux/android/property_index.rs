//! Which area holds a property. An area is named for its SELinux context.

use super::byte_reader::ByteReader;

pub enum PropertyIndex {
    /// `property_info`, from Android 9 on.
    Trie(Vec<u8>),
    /// The lines of the `property_contexts` files, before that.
    Prefixes(String),
}

impl PropertyIndex {
    /// `None` if it names no area, or is damaged.
    pub fn area_of(&self, name: &str) -> Option<&str> {
        let area = match self {
            Self::Trie(bytes) => Trie(ByteReader(bytes)).area_of(name),
            Self::Prefixes(lines) => longest_prefix(lines, name),
        };
        area.filter(|area| !area.contains('/'))
    }
}

fn longest_prefix<'a>(lines: &'a str, name: &str) -> Option<&'a str> {
    let rules = lines.lines().filter_map(|line| {
        let mut words = line.split_ascii_whitespace();
        Some((words.next()?.trim_end_matches('*'), words.next()?))
    });
    let matching = rules.filter(|(prefix, _)| name.starts_with(prefix));
    matching.max_by_key(|(prefix, _)| prefix.len()).map(|(_, area)| area)
}

#[derive(Clone, Copy)]
struct Trie<'a>(ByteReader<'a>);

/// A count of offsets, and where they lie.
type List = [u32; 2];

struct Node<'a> {
    rule: Rule<'a>,
    children: List,
    /// The longest first.
    prefixes: List,
    whole_names: List,
}

struct Rule<'a> {
    part: &'a [u8],
    /// Its place among the contexts. With none, a shorter match decides.
    area: Option<u32>,
}

impl<'a> Trie<'a> {
    /// The newest that we can read.
    const VERSION: u32 = 1;

    fn area_of(self, name: &str) -> Option<&'a str> {
        let ([_version, oldest_reader, _size, contexts, _types, root], _) = self.0.fields()?;
        let root = self.node(root).filter(|_| oldest_reader <= Self::VERSION)?;
        let place = usize::try_from(self.best_match(root, name)?).ok()?;
        let ([count], _) = self.0.at(contexts)?.fields()?;
        self.0.at(self.offsets([count, contexts.checked_add(4)?])?.nth(place)?)?.text()
    }

    /// Each step down is a longer match than the last.
    fn best_match(self, mut node: Node<'a>, mut rest: &str) -> Option<u32> {
        let mut best = None;
        loop {
            let prefix =
                self.first_rule(node.prefixes, |part| rest.as_bytes().starts_with(part))?;
            best = prefix.or(node.rule.area).or(best);
            let Some((part, below)) = rest.split_once('.') else { break };
            let mut children = self.offsets(node.children)?.filter_map(|it| self.node(it));
            let Some(child) = children.find(|it| it.rule.part == part.as_bytes()) else { break };
            node = child;
            rest = below;
        }
        self.first_rule(node.whole_names, |part| part == rest.as_bytes())?.or(best)
    }

    /// The area of the first rule that matches, if the list can be read.
    fn first_rule(self, list: List, matches: impl Fn(&[u8]) -> bool) -> Option<Option<u32>> {
        let mut rules = self.offsets(list)?.filter_map(|offset| self.rule(offset));
        Some(rules.find(|rule| matches(rule.part)).and_then(|rule| rule.area))
    }

    fn offsets(self, [count, start]: List) -> Option<impl Iterator<Item = u32>> {
        Some(ByteReader(self.0.at(start)?.first(count.checked_mul(4)?)?).words())
    }

    fn node(self, offset: u32) -> Option<Node<'a>> {
        let ([rule], rest) = self.0.at(offset)?.fields()?;
        let (children, rest) = rest.fields()?;
        let (prefixes, rest) = rest.fields()?;
        let (whole_names, _) = rest.fields()?;
        Some(Node { rule: self.rule(rule)?, children, prefixes, whole_names })
    }

    fn rule(self, offset: u32) -> Option<Rule<'a>> {
        let ([part, length, area], _) = self.0.at(offset)?.fields()?;
        let part = self.0.at(part)?.first(length)?;
        Some(Rule { part, area: (area != u32::MAX).then_some(area) })
    }
}
