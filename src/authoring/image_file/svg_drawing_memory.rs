//! Estimates the memory that resvg needs to draw an SVG. resvg has no limit of its own, and aborts if memory runs out.
//!
//! resvg draws a group with opacity, a clip path, a mask or a filter on a temporary image. It draws a pattern's tile
//! at full size, however little of it is visible. The estimate is the largest sum of such images at one time.

use std::collections::BTreeSet;

use resvg::{
    tiny_skia::Transform,
    usvg::{
        ClipPath, Group, ImageKind, Mask, Node, Paint, Tree, filter::Filter, filtra_types::Input,
    },
};

use crate::engine::geometry::Size;

const BYTES_PER_PIXEL: f64 = 4.0;
/// resvg clips a filter's region to this many times the image's width and height.
const MAX_FILTER_SCALE: f64 = 5.0;
/// A filter needs this many images for itself, and one for each result that a later primitive reads.
const IMAGES_PER_FILTER: f64 = 3.0;
/// Patterns and masks that use each other multiply the work. A file with more steps counts as too large.
const MAX_STEPS: u32 = 5_000_000;

/// A width and a height in pixels.
#[derive(Clone, Copy)]
struct Extent(f64, f64);

impl Extent {
    fn pixels(self) -> f64 {
        self.0 * self.1
    }
}

pub fn estimate_bytes(tree: &Tree, transform: Transform, size: Size) -> f64 {
    let canvas = Extent(size.width.into(), size.height.into());
    let mut estimator = Estimator { steps: 0 };
    let target = Target { transform, canvas, image: canvas };
    (canvas.pixels() + estimator.children(tree.root(), target)) * BYTES_PER_PIXEL
}

#[derive(Clone, Copy)]
struct Target {
    transform: Transform,
    /// The image that is being drawn on.
    canvas: Extent,
    /// The whole SVG.
    image: Extent,
}

/// Each method returns the largest number of pixels in temporary images.
struct Estimator {
    steps: u32,
}

impl Estimator {
    fn children(&mut self, group: &Group, target: Target) -> f64 {
        let mut peak = 0.0_f64;
        for node in group.children() {
            self.steps += 1;
            if self.steps > MAX_STEPS {
                return f64::INFINITY;
            }
            peak = peak.max(self.node(node, target));
        }
        peak
    }

    fn node(&mut self, node: &Node, target: Target) -> f64 {
        match node {
            Node::Group(group) => self.group(node, group, target),
            Node::Path(path) => {
                let fill = path.fill().map_or(0.0, |fill| self.paint(fill.paint(), target));
                fill.max(path.stroke().map_or(0.0, |stroke| self.paint(stroke.paint(), target)))
            }
            Node::Image(image) => match image.kind() {
                ImageKind::SVG(tree) => {
                    let target = Target { image: target.canvas, ..target };
                    target.canvas.pixels() + self.children(tree.root(), target)
                }
                // The decoder's output is copied once.
                _ => 2.0 * f64::from(image.size().width() * image.size().height()),
            },
            Node::Text(_) => 0.0,
        }
    }

    fn paint(&mut self, paint: &Paint, target: Target) -> f64 {
        let Paint::Pattern(pattern) = paint else { return 0.0 };
        let (scale_x, scale_y) = target.transform.pre_concat(pattern.transform()).get_scale();
        let rect = pattern.rect();
        let canvas = Extent((rect.width() * scale_x).into(), (rect.height() * scale_y).into());
        let transform = Transform::from_scale(scale_x, scale_y);
        canvas.pixels() + self.children(pattern.root(), Target { transform, canvas, ..target })
    }

    fn group(&mut self, node: &Node, group: &Group, mut target: Target) -> f64 {
        target.transform = target.transform.pre_concat(group.transform());
        if !group.should_isolate() {
            return self.children(group, target);
        }
        let bounds = group.layer_bounding_box().and_then(|rect| rect.transform(target.transform));
        let Some(bounds) = bounds else { return 0.0 };
        let mut limit = target.canvas;
        if !group.filters().is_empty() {
            limit = Extent(MAX_FILTER_SCALE * target.image.0, MAX_FILTER_SCALE * target.image.1);
        }
        target.canvas =
            Extent(limit.0.min(bounds.width().into()), limit.1.min(bounds.height().into()));
        let layer = target.canvas.pixels();

        let mut peak = self.children(group, target);
        peak = peak.max(self.clip_path(group.clip_path(), target));
        peak = peak.max(self.mask(group.mask(), target));
        if let Some(results) = group.filters().iter().map(|filter| max_kept_results(filter)).max() {
            let mut filter_images = 0.0_f64;
            node.subroots(|root| filter_images = filter_images.max(self.children(root, target)));
            peak = peak.max(layer * (IMAGES_PER_FILTER + results as f64) + filter_images);
        }
        layer + peak
    }

    fn clip_path(&mut self, clip_path: Option<&ClipPath>, target: Target) -> f64 {
        let Some(clip_path) = clip_path else { return 0.0 };
        let inner = self.children(clip_path.root(), target);
        target.canvas.pixels() + inner.max(self.clip_path(clip_path.clip_path(), target))
    }

    fn mask(&mut self, mask: Option<&Mask>, target: Target) -> f64 {
        let Some(mask) = mask else { return 0.0 };
        target.canvas.pixels()
            + self.children(mask.root(), target).max(self.mask(mask.mask(), target))
    }
}

/// Returns the largest number of results that are in memory together. Each is kept until its last use.
fn max_kept_results(filter: &Filter) -> usize {
    let mut kept = BTreeSet::new();
    let mut peak = 0;
    for (index, primitive) in filter.nodes().iter().enumerate().rev() {
        kept.remove(&index);
        for input in &primitive.inputs {
            if let Input::Result(earlier) = input {
                kept.insert(*earlier);
            }
        }
        peak = peak.max(kept.len());
    }
    peak
}
