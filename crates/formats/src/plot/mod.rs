//! A picture of a text with its matches. This is the one place where coordinates become floats.

use std::collections::BTreeSet;

use lacunary_sparse::{Int, Point, PointSet};
use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::error::Result;
use crate::{Error, Rational};

const WIDTH: f64 = 1600.0;
const MARGIN: f64 = 24.0;
const MAX_STRIPS: f64 = 24.0;
/// More matches than this get no frames, which would hide the points.
const MAX_FRAMES: usize = 2000;

type Spot = [f64; 2];

/// Where a point goes. A text far longer than it is high wraps, as a score does.
struct Canvas {
    least: Spot,
    range: Spot,
    /// Pixels for each unit, and the size of one point's mark.
    scale: Spot,
    mark: Spot,
    strips: f64,
    y_up: bool,
}

impl Canvas {
    fn new(spots: &[Spot]) -> Self {
        let axis = |column: usize| {
            let mut values: Vec<f64> = spots.iter().map(|spot| spot[column]).collect();
            values.sort_by(f64::total_cmp);
            values.dedup();
            let mut gaps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
            gaps.sort_by(f64::total_cmp);
            let (least, step) = (
                values.first().copied().unwrap_or(0.0),
                gaps.get(gaps.len() / 2).copied().unwrap_or(1.0),
            );
            (least, values.last().map_or(0.0, |most| most - least) + step, step)
        };
        let ((x, width, x_step), (y, height, y_step)) = (axis(0), axis(1));
        let (columns, rows) = (width / x_step, height / y_step);
        let y_up = columns > 3.0 * rows;
        let (strips, scale) = if y_up {
            let strips = (4.0 * columns / WIDTH).ceil().min(MAX_STRIPS);
            (strips, [strips * WIDTH / width, (3.0 * rows).clamp(24.0, 400.0) / height])
        } else if (0.2..5.0).contains(&(width / height)) {
            (1.0, [WIDTH / width.max(height); 2])
        } else {
            (1.0, [WIDTH / width, WIDTH / height])
        };
        let mark = [x_step * scale[0], y_step * scale[1]].map(|size| size.clamp(1.2, 40.0));
        Self { least: [x, y], range: [width, height], scale, mark, strips, y_up }
    }

    fn strip_height(&self) -> f64 {
        self.range[1] * self.scale[1] + MARGIN
    }

    fn pixel(&self, [x, y]: Spot) -> Spot {
        let (along, across) =
            ((x - self.least[0]) * self.scale[0], (y - self.least[1]) * self.scale[1]);
        let strip = (along / WIDTH).floor().clamp(0.0, self.strips - 1.0);
        let across =
            if self.y_up { self.range[1] * self.scale[1] - across - self.mark[1] } else { across };
        [MARGIN + along - strip * WIDTH, 2.0 * MARGIN + strip * self.strip_height() + across]
    }

    /// One path with a mark for each distinct pixel position.
    fn marks(&self, spots: impl Iterator<Item = Spot>, colour: &str) -> String {
        let pixels: BTreeSet<_> =
            spots.map(|spot| self.pixel(spot).map(|value| (2.0 * value).round() as i32)).collect();
        let [w, h] = self.mark;
        let path: String = pixels
            .iter()
            .map(|[x, y]| {
                format!("M{} {}h{w:.1}v{h:.1}h-{w:.1}z", f64::from(*x) / 2.0, f64::from(*y) / 2.0)
            })
            .collect();
        format!(r#"<path fill="{colour}" d="{path}"/>"#)
    }
}

/// An SVG of a text of one or two columns, with the points that the shifted patterns cover picked
/// out and, under addition, each match framed. `denominators` scale the caption's ranges.
///
/// A long, low text such as a piano roll wraps into strips with its second column upwards; any
/// other is drawn as an image, with that column downwards.
///
/// ```
/// use lacunary_sparse::{PointSet, find_matches};
///
/// let (text, pattern) = (PointSet::from_points([1, 4, 9]), PointSet::from_points([0, 3]));
/// let svg = lacunary_formats::plot_matches(&text, &pattern, &find_matches(&text, &pattern)?, false, &[])?;
/// assert!(svg.contains("1 match in 3 points"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn plot_matches(
    text: &PointSet,
    pattern: &PointSet,
    shifts: &PointSet,
    xor: bool,
    denominators: &[Int],
) -> Result<String> {
    if text.dims().max(pattern.dims()) > 2 {
        return Err(Error::invalid("a plot needs one or two columns; pick them with --columns"));
    }
    // Distances from one point keep their digits, however far from the origin the text lies.
    let origin: Vec<Int> =
        text.iter().next().map(|point| point.coordinates().collect()).unwrap_or_default();
    let spot = |point: Point<'_>| -> Spot {
        let distance =
            |column: usize| BigInt::from(&point.get(column)? - origin.get(column)?).to_f64();
        [0, 1].map(|column| distance(column).unwrap_or(0.0))
    };
    let spots: Vec<Spot> = text.iter().map(spot).collect();
    if spots.iter().flatten().any(|value| value.abs() > 1e300) {
        return Err(Error::limit("the text spans more than 10^300, which cannot be drawn"));
    }
    let covered = if xor {
        lacunary_sparse::xor_sumset(shifts, pattern)
    } else {
        lacunary_sparse::sumset(shifts, pattern)
    }?;
    let is_in_text = |point: &Point<'_>| match point.coordinates().collect::<Vec<_>>()[..] {
        [ref x] => text.contains([x]),
        [ref x, ref y] => text.contains([x, y]),
        _ => false,
    };
    let canvas = Canvas::new(&spots);
    let (width, height) =
        (2.0 * MARGIN + WIDTH, 2.0 * MARGIN + canvas.strips * canvas.strip_height());
    let mut parts = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height:.0}" viewBox="0 0 {width} {height:.0}">"#
        ),
        r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned(),
        format!(
            r#"<text x="{MARGIN}" y="28" font-family="sans-serif" font-size="18">{}</text>"#,
            caption(text, shifts, denominators)
        ),
    ];
    for strip in (0..canvas.strips as u32).filter(|_| canvas.y_up) {
        let (top, height) = (
            2.0 * MARGIN + f64::from(strip) * canvas.strip_height() - 4.0,
            canvas.strip_height() - MARGIN + 8.0,
        );
        parts.push(format!(r##"<rect x="{MARGIN}" y="{top:.0}" width="{WIDTH}" height="{height:.0}" fill="#f3f3f3"/>"##));
    }
    parts.push(canvas.marks(spots.iter().copied(), "#66707a"));
    parts.push(canvas.marks(covered.iter().filter(is_in_text).map(spot), "#e03000"));
    if !xor && shifts.len() <= MAX_FRAMES {
        parts.push(frames(&canvas, pattern, shifts, &origin));
    }
    Ok(parts.join("\n") + "\n</svg>\n")
}

/// The least and the greatest coordinate in each column.
fn bounds(set: &PointSet) -> Vec<[Int; 2]> {
    let columns = (0..set.dims()).filter_map(|column| set.column(column));
    columns.filter_map(|column| Some([column.iter().min()?, column.iter().max()?])).collect()
}

fn caption(text: &PointSet, shifts: &PointSet, denominators: &[Int]) -> String {
    let mut caption = format!(
        "{} match{} in {} points",
        shifts.len(),
        if shifts.len() == 1 { "" } else { "es" },
        text.len()
    );
    for (column, ends) in bounds(text).into_iter().enumerate() {
        let denominator = denominators
            .get(column)
            .filter(|denominator| **denominator > Int::ZERO)
            .unwrap_or(const { &Int::ONE });
        let [least, most] = ends.map(|end| Rational::lowest(end, denominator.clone()));
        caption += &format!("; column {} from {least} to {most}", column + 1);
    }
    caption
}

fn frames(canvas: &Canvas, pattern: &PointSet, shifts: &PointSet, origin: &[Int]) -> String {
    const PADDING: f64 = 3.0;
    let bounds = bounds(pattern);
    let frame = |shift: Point<'_>| {
        let [low, high] = [0, 1].map(|end| {
            let corner = |column: usize| {
                BigInt::from(
                    &(&shift.get(column)? + &bounds.get(column)?[end]) - origin.get(column)?,
                )
                .to_f64()
            };
            [0, 1].map(|column| corner(column).unwrap_or(0.0))
        });
        let [x, y] = canvas
            .pixel([low[0], if canvas.y_up { high[1] } else { low[1] }])
            .map(|value| value - PADDING);
        let [w, h] = [0, 1].map(|axis| {
            (high[axis] - low[axis]) * canvas.scale[axis] + canvas.mark[axis] + 2.0 * PADDING
        });
        format!("M{x:.1} {y:.1}h{w:.1}v{h:.1}h-{w:.1}z")
    };
    let path: String = shifts.iter().map(frame).collect();
    format!(
        r##"<path fill="#ff9000" fill-opacity="0.15" stroke="#e03000" stroke-opacity="0.7" d="{path}"/>"##
    )
}
