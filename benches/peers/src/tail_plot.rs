//! The tail of a distribution as an SVG, on a logarithmic scale: ours beside an FFT's.

use std::ops::Range;

/// The plot's area, in pixels.
const ACROSS: Range<f64> = 80.0..730.0;
const DOWN: Range<f64> = 45.0..345.0;
/// The vertical axis goes down to ten to minus this.
const DECADES: u32 = 60;
const DECADES_PER_TICK: usize = 10;
const LOSS_PER_TICK: usize = 10_000;
const LINE_POINTS: usize = 325;
/// The FFT's curve has a dot at every so many of those points.
const POINTS_PER_DOT: usize = 5;
const OURS: &str = "#0072b2";
const THEIRS: &str = "#d55e00";

/// The chance of each loss or more, summed from the far end.
fn tail(chances: &[f64]) -> Vec<f64> {
    let mut tail = chances.to_vec();
    (1..tail.len()).rev().for_each(|loss| tail[loss - 1] += tail[loss]);
    tail
}

fn text(x: f64, y: f64, attributes: &str, words: &str) -> String {
    format!(r#"<text x="{x:.0}" y="{y:.0}" {attributes}>{words}</text>"#)
}

/// The height of a chance's magnitude.
fn y(chance: f64) -> f64 {
    let depth = (-chance.abs().log10() / f64::from(DECADES)).min(1.0);
    DOWN.start + (DOWN.end - DOWN.start) * depth
}

/// Where a loss lies, on an axis that ends at `most`.
fn x(loss: usize, most: usize) -> f64 {
    ACROSS.start + (ACROSS.end - ACROSS.start) * loss as f64 / most as f64
}

fn axes(most: usize) -> Vec<String> {
    const CENTRED: &str = r#"text-anchor="middle""#;
    let middle = ACROSS.start.midpoint(ACROSS.end);
    let mut parts = vec![
        text(middle, 24.0, CENTRED, "The chance that 1,000 unequal risks lose at least this much"),
        text(middle, DOWN.end + 42.0, CENTRED, "total loss"),
    ];
    let grid = |path: String| format!(r##"<path d="{path}" stroke="#ddd"/>"##);
    for decade in (0..=DECADES as i32).step_by(DECADES_PER_TICK) {
        let y = y(10_f64.powi(-decade));
        let label = if decade == 0 { "1".to_owned() } else { format!("1e-{decade}") };
        parts.push(grid(format!("M{} {y:.0}H{}", ACROSS.start, ACROSS.end)));
        parts.push(text(ACROSS.start - 8.0, y + 4.0, r#"text-anchor="end""#, &label));
    }
    for loss in (0..=most).step_by(LOSS_PER_TICK) {
        let label = if loss == 0 { "0".to_owned() } else { format!("{},000", loss / 1000) };
        parts.push(grid(format!("M{:.0} {}V{}", x(loss, most), DOWN.start, DOWN.end)));
        parts.push(text(x(loss, most), DOWN.end + 20.0, CENTRED, &label));
    }
    parts
}

/// From the chance of each loss, from 0 on, by both methods.
pub fn draw(ours: &[f64], by_fft: &[f64]) -> String {
    let [ours, by_fft] = [ours, by_fft].map(tail);
    let most = ours.partition_point(|&chance| y(chance) < DOWN.end);
    let losses = (0..=LINE_POINTS).map(|point| point * most / LINE_POINTS);
    let mut parts = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="760" height="400" font-family="sans-serif" font-size="13">"#.to_owned(),
        r#"<rect width="760" height="400" fill="white"/>"#.to_owned(),
    ];
    parts.extend(axes(most));
    let line = losses.clone().map(|loss| format!("{:.1},{:.1}", x(loss, most), y(ours[loss])));
    let line = line.collect::<Vec<_>>().join(" ");
    parts.push(format!(
        r#"<polyline points="{line}" fill="none" stroke="{OURS}" stroke-width="2"/>"#
    ));
    for loss in losses.step_by(POINTS_PER_DOT) {
        let fill = if by_fft[loss] < 0.0 { "none" } else { THEIRS };
        let centre = format!(r#"cx="{:.1}" cy="{:.1}""#, x(loss, most), y(by_fft[loss]));
        parts.push(format!(r#"<circle {centre} r="2.5" fill="{fill}" stroke="{THEIRS}"/>"#));
    }
    let label = |loss: usize, y: f64, colour: &str, words: &str| {
        text(x(loss, most) - 10.0, y, &format!(r#"text-anchor="end" fill="{colour}""#), words)
    };
    let name = "SciPy's fftconvolve";
    let is_positive = by_fft[..=most].iter().all(|&chance| chance > 0.0);
    let name = if is_positive { name } else { &format!("{name} (hollow if negative)") };
    parts.push(label(most, y(by_fft[most]) - 12.0, THEIRS, name));
    let labelled = most * 4 / 5;
    parts.push(label(labelled, y(ours[labelled]) + 20.0, OURS, "Lacunary"));
    parts.join("\n") + "\n</svg>\n"
}
