//! Estimates the memory that parsing an SVG needs. Entities, `<use>` and markers make copies, so a small file can
//! need gigabytes.

use std::collections::HashMap;

use resvg::usvg::roxmltree::{Document, Node, NodeId};

const BYTES_PER_ELEMENT: f64 = 500.0;
const BYTES_PER_VERTEX: f64 = 9.0;
/// The longest attributes are embedded images in Base64.
const BYTES_PER_CHARACTER: f64 = 0.75;
/// The XML parser allows this many references inside one entity.
const MAX_NESTED_REFERENCES: f64 = 255.0;
/// usvg rejects deeper nesting.
const MAX_DEPTH: u32 = 1024;

/// Returns an upper bound for the size of `text` after its entities have been expanded.
pub fn expanded_text_bytes(text: &str) -> f64 {
    let mut longest = 0.0_f64;
    let mut multiplier = 1.0;
    for declaration in text.split("<!ENTITY").skip(1) {
        let Some(start) = declaration.find(['"', '\'']) else { continue };
        let (quote, rest) = declaration[start..].split_at(1);
        let value = rest.split(quote).next().unwrap_or_default();
        longest = longest.max(value.len() as f64);
        if value.contains('&') {
            multiplier = MAX_NESTED_REFERENCES;
        }
    }
    text.len() as f64 + text.matches('&').count() as f64 * longest * multiplier
}

/// Returns the approximate size of the tree that usvg builds.
pub fn tree_bytes(document: &Document) -> f64 {
    let mut estimator = Estimator { by_id: HashMap::new(), costs: HashMap::new() };
    for node in document.descendants() {
        if let Some(id) = node.attribute("id") {
            estimator.by_id.entry(id).or_insert(node);
        }
    }
    let mut cost = estimator.cost(document.root(), 0);
    // A style sheet can put its markers on any shape.
    for style in document.descendants().filter(|node| node.tag_name().name() == "style") {
        cost.bytes += estimator.marker_bytes(style.text().unwrap_or_default(), cost, 0);
    }
    cost.bytes
}

/// Returns the approximate number of points in path data. Most have two numbers, and `h` and `v` have one.
fn count_vertices(data: &str) -> f64 {
    let numbers =
        data.split(|c: char| !c.is_ascii_digit() && c != '.').filter(|part| !part.is_empty());
    (numbers.count() + data.matches(['h', 'H', 'v', 'V']).count()) as f64 / 2.0
}

/// The cost of an element with everything inside it.
#[derive(Clone, Copy, Default)]
struct Cost {
    bytes: f64,
    elements: f64,
    vertices: f64,
}

struct Estimator<'a, 'input> {
    by_id: HashMap<&'a str, Node<'a, 'input>>,
    costs: HashMap<NodeId, Cost>,
}

impl<'a, 'input> Estimator<'a, 'input> {
    fn cost(&mut self, node: Node<'a, 'input>, depth: u32) -> Cost {
        if let Some(known) = self.costs.get(&node.id()) {
            return *known;
        }
        // usvg ignores a reference to an element that contains the reference.
        self.costs.insert(node.id(), Cost::default());
        let mut cost = Cost { bytes: BYTES_PER_ELEMENT, elements: 1.0, vertices: 4.0 };
        if depth > MAX_DEPTH {
            return cost;
        }
        let mut parts = Vec::from_iter(node.children().filter(Node::is_element));
        for attribute in node.attributes() {
            match attribute.name() {
                "d" | "points" => {
                    let vertices = count_vertices(attribute.value());
                    cost.vertices += vertices;
                    cost.bytes += vertices * BYTES_PER_VERTEX;
                }
                "href" if node.tag_name().name() == "use" => {
                    parts.extend(self.by_id.get(attribute.value().trim().trim_start_matches('#')))
                }
                _ => cost.bytes += attribute.value().len() as f64 * BYTES_PER_CHARACTER,
            }
        }
        for part in parts {
            let part_cost = self.cost(part, depth + 1);
            cost.bytes += part_cost.bytes;
            cost.elements += part_cost.elements;
            cost.vertices += part_cost.vertices;
        }
        for attribute in node.attributes().filter(|attribute| attribute.value().contains("url(")) {
            let declaration = format!("{}:{}", attribute.name(), attribute.value());
            cost.bytes += self.marker_bytes(&declaration, cost, depth);
        }
        self.costs.insert(node.id(), cost);
        cost
    }

    /// Returns the bytes of the markers that CSS `declarations` put on `shapes`.
    fn marker_bytes(&mut self, declarations: &str, shapes: Cost, depth: u32) -> f64 {
        // Whatever the number of declarations, a shape has one marker for each end, and one for the other vertices.
        let (mut end_bytes, mut vertex_bytes) = (0.0_f64, 0.0_f64);
        for declaration in declarations.split([';', '{', '}']) {
            let Some(value) = declaration.trim_start().strip_prefix("marker") else { continue };
            let id =
                value.split_once('#').and_then(|(_, rest)| rest.split([')', '"', '\'']).next());
            let Some(&marker) = id.and_then(|id| self.by_id.get(id)) else { continue };
            let bytes = self.cost(marker, depth + 1).bytes;
            if value.starts_with("-start") || value.starts_with("-end") {
                end_bytes = end_bytes.max(bytes);
            } else {
                vertex_bytes = vertex_bytes.max(bytes);
            }
        }
        2.0 * shapes.elements * end_bytes + shapes.vertices * vertex_bytes
    }
}
