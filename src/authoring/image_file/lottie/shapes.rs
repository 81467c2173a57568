//! Converts the contents of a Lottie shape layer to velato's model.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use peniko::kurbo::{Arc, BezPath, Point, Vec2};
use serde_json::Value;
use velato::model::{
    Geometry, GroupTransform, Repeater, RepeaterComposite, Shape, Transform, Trim, Value::Fixed,
    animated, fixed,
};

use super::{
    paint,
    property::{self, is_set, list, percent, position, scalar, vector},
    report::{ITEM_COST, Report},
};
use crate::engine::diagnostic::Problem;

/// Returns the shapes, and the number of points in their paths. A paint, a trim or a repeater applies to all
/// the paths before it in its group, so it costs that many.
pub fn convert(
    items: &[Value],
    time: f64,
    report: &mut Report,
) -> Result<(Vec<Shape>, f64), Problem> {
    let mut shapes = Vec::new();
    let start_cost = report.cost();
    let (mut path_count, mut points) = (0, 0.0);
    for item in items {
        report.add_cost(ITEM_COST)?;
        if is_set(&item["hd"]) {
            continue;
        }
        if is_set(&item["bm"]) {
            report.add_unsupported("blend modes of shapes");
        }
        match item["ty"].as_str().unwrap_or_default() {
            "gr" => {
                let children = list(&item["it"]);
                let transform = children.iter().rfind(|child| child["ty"] == "tr");
                let transform = transform.map(|transform| GroupTransform {
                    transform: Transform::Fixed(property::transform(transform, time)),
                    opacity: Fixed(percent(&transform["o"], time)),
                });
                let (group, group_points) = convert(children, time, report)?;
                shapes.push(Shape::Group(group, transform));
                points += group_points;
                path_count += 1;
            }
            "sh" | "rc" | "el" | "sr" => {
                let elements = outline(item, time, report)?.into_elements();
                points += elements.len() as f64;
                let path = Geometry::Fixed(elements);
                // velato would trim adjacent paths as one, so each gets its own group.
                shapes.push(Shape::Group(vec![Shape::Geometry(path)], None));
                path_count += 1;
            }
            "fl" | "gf" | "st" | "gs" => {
                report.add_cost(points)?;
                shapes.push(Shape::Draw(paint::convert(item, time)));
            }
            "tm" => {
                if item["m"] == 2 && path_count > 1 {
                    report.add_unsupported("trimming several paths one after another");
                }
                report.add_cost(points)?;
                shapes.push(Shape::Trim(Trim::Fixed(fixed::Trim {
                    start: scalar(&item["s"], time, 0.0).clamp(0.0, 100.0),
                    end: percent(&item["e"], time),
                    offset: scalar(&item["o"], time, 0.0),
                })));
            }
            "rp" => {
                let repeater = repeater(item, time);
                report.add_cost((report.cost() - start_cost) * repeater.copies as f64)?;
                points *= repeater.copies as f64;
                shapes.push(Shape::Repeater(Repeater::Fixed(repeater)));
            }
            // The mode 1 only joins the paths, as a paint does anyway.
            "mm" if item["mm"] == 1 || path_count < 2 => {}
            "tr" | "no" => {}
            "mm" => report.add_unsupported("Merge Paths"),
            "rd" => report.add_unsupported("Round Corners"),
            "op" => report.add_unsupported("Offset Paths"),
            "pb" => report.add_unsupported("Pucker & Bloat"),
            "tw" => report.add_unsupported("Twist"),
            "zz" => report.add_unsupported("Zig Zag"),
            other => report.add_unsupported(&format!("shapes of the type `{other}`")),
        }
    }
    Ok((shapes, points))
}

fn repeater(item: &Value, time: f64) -> fixed::Repeater {
    let transform = &item["tr"];
    fixed::Repeater {
        copies: scalar(&item["c"], time, 1.0).ceil() as usize,
        offset: scalar(&item["o"], time, 0.0),
        anchor_point: position(&transform["a"], time),
        position: position(&transform["p"], time),
        rotation: scalar(&transform["r"], time, 0.0),
        scale: vector(&transform["s"], time, 100.0),
        start_opacity: percent(&transform["so"], time),
        end_opacity: percent(&transform["eo"], time),
        composite: if item["m"] == 2 { RepeaterComposite::Below } else { RepeaterComposite::Above },
    }
}

/// Returns the path of a shape. Its start and its direction are those of Lottie, because trims depend on them.
fn outline(item: &Value, time: f64, report: &mut Report) -> Result<BezPath, Problem> {
    let centre = position(&item["p"], time);
    let radii = vector(&item["s"], time, 0.0) / 2.0;
    let radii = Vec2::new(radii.x.abs(), radii.y.abs());
    let mut path = BezPath::new();
    match item["ty"].as_str() {
        Some("el") => {
            path.move_to(centre - Vec2::new(0.0, radii.y));
            add_arc(&mut path, Arc::new(centre, radii, -FRAC_PI_2, TAU, 0.0));
            path.close_path();
        }
        Some("rc") => path = rectangle(centre, radii, scalar(&item["r"], time, 0.0)),
        Some("sr") => {
            let value = |key: &str| scalar(&item[key], time, 0.0);
            report.add_cost(2.0 * value("pt").abs())?;
            let is_polygon = item["sy"] == 2;
            // velato's roundness of 100 is a circle. Lottie's tangents are shorter.
            let half_step = PI / value("pt").round().max(3.0) / if is_polygon { 1.0 } else { 2.0 };
            let tangent = if is_polygon { half_step / 2.0 } else { half_step };
            let roundness = tangent / (half_step.tan() * 4.0 / 3.0);
            let star = animated::Star {
                is_polygon,
                direction: 1.0,
                position: Fixed(centre),
                inner_radius: Fixed(value("ir")),
                inner_roundness: Fixed(value("is") * roundness),
                outer_radius: Fixed(value("or")),
                outer_roundness: Fixed(value("os") * roundness),
                rotation: Fixed(value("r")),
                points: Fixed(value("pt")),
            };
            let mut elements = Vec::new();
            star.evaluate(0.0, &mut elements);
            path = BezPath::from_vec(elements);
        }
        _ => {
            path = property::path(&item["ks"], time);
            report.add_cost(path.elements().len() as f64)?;
            return Ok(path);
        }
    }
    Ok(if item["d"] == 3 { path.reverse_subpaths() } else { path })
}

fn rectangle(centre: Point, half_size: Vec2, radius: f64) -> BezPath {
    let radius = radius.clamp(0.0, half_size.x.min(half_size.y));
    let inner = half_size - Vec2::new(radius, radius);
    let mut path = BezPath::new();
    path.move_to(centre + Vec2::new(half_size.x, -inner.y));
    for (quarter, (x, y)) in (0..).zip([(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)]) {
        let corner = centre + Vec2::new(x * inner.x, y * inner.y);
        let angle = f64::from(quarter) * FRAC_PI_2;
        path.line_to(corner + radius * Vec2::from_angle(angle));
        if radius > 0.0 {
            add_arc(&mut path, Arc::new(corner, (radius, radius), angle, FRAC_PI_2, 0.0));
        }
    }
    path.close_path();
    path
}

fn add_arc(path: &mut BezPath, arc: Arc) {
    // The tolerance is relative, because the shape may be enlarged by any factor.
    path.extend(arc.append_iter((arc.radii.hypot() * 1e-4).max(1e-9)));
}
