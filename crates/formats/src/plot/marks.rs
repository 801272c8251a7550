//! The SVG text of the points and of the frames.

use std::fmt::{self, Formatter};

use super::canvas::{Canvas, Cell, Spot};
use super::overlay::Frame;
use super::text::{FONT_SIZE, text_width};

/// The pixels between a match's points and its frame.
const FRAME_PADDING: f64 = 3.0;
/// A hollow square cannot be made out with a shorter side than this.
const LEAST_HOLLOW_SIDE: f64 = 4.0;
/// The lines of a mark are this wide, and at most this share of its side.
const LINE_WIDTH: f64 = 1.5;
const LINE_SHARE: f64 = 0.25;
/// A cross takes this share of a point's mark, so that neighbouring ones stay apart.
const CROSS_SHARE: f64 = 0.6;
/// Partial matches are labelled with their counts, if there are no more of them than this.
const MAX_COUNT_LABELS: usize = 200;
const COUNT_SIZE: f64 = 12.0;

/// What a mark stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Text,
    Matched,
    Missing,
    Absent,
    FullMatch,
    PartialMatch,
}

impl Kind {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Matched => "matched",
            Self::Missing => "missing",
            Self::Absent => "must be absent",
            Self::FullMatch => "match",
            Self::PartialMatch => "partial match",
        }
    }

    /// Its SVG attributes.
    pub(super) fn paint(self) -> &'static str {
        match self {
            Self::Text => r##"fill="#66707a""##,
            Self::Matched => r##"fill="#e03000""##,
            Self::Missing => r##"fill="white" stroke="#e03000""##,
            Self::Absent => r##"fill="none" stroke="#0060d0""##,
            Self::FullMatch => {
                r##"fill="#ff9000" fill-opacity="0.15" stroke="#e03000" stroke-opacity="0.7""##
            }
            Self::PartialMatch => {
                r##"fill="#ff9000" fill-opacity="0.06" stroke="#e03000" stroke-dasharray="5 3""##
            }
        }
    }

    /// The path data of one such mark, from its top left corner.
    pub(super) fn outline(self, [width, height]: [f64; 2]) -> String {
        match self {
            Self::Absent => format!("l{width:.1} {height:.1}m-{width:.1} 0l{width:.1}-{height:.1}"),
            _ => format!("h{width:.1}v{height:.1}h-{width:.1}z"),
        }
    }
}

pub(super) fn write_cells<'a>(
    out: &mut Formatter<'_>,
    canvas: &Canvas,
    kind: Kind,
    cells: impl Iterator<Item = &'a Cell>,
) -> fmt::Result {
    let corners = cells.map(|cell| cell.map(|halves| f64::from(halves) / 2.0));
    write_marks(out, kind, canvas.mark, corners)
}

/// Marks where the text has no point. Those that the canvas does not show are left out.
pub(super) fn write_spots(
    out: &mut Formatter<'_>,
    canvas: &Canvas,
    kind: Kind,
    spots: &[Spot],
) -> fmt::Result {
    let size = canvas.mark.map(|side| match kind {
        Kind::Absent => CROSS_SHARE * side,
        _ => side.max(LEAST_HOLLOW_SIDE),
    });
    let centres = spots.iter().filter(|&&spot| canvas.shows(spot)).map(|&spot| canvas.centre(spot));
    let corners = centres.map(|centre| [0, 1].map(|axis| centre[axis] - size[axis] / 2.0));
    let corners = corners.map(|corner| corner.map(|value| (10.0 * value).round() / 10.0));
    write_marks(out, kind, size, corners)
}

fn write_marks(
    out: &mut Formatter<'_>,
    kind: Kind,
    size: [f64; 2],
    corners: impl Iterator<Item = [f64; 2]>,
) -> fmt::Result {
    let outline = kind.outline(size);
    let line_width = LINE_WIDTH.min(LINE_SHARE * size[0].min(size[1]));
    write!(out, r#"<path {} stroke-width="{line_width:.1}" d=""#, kind.paint())?;
    for [x, y] in corners {
        write!(out, "M{x} {y}{outline}")?;
    }
    writeln!(out, r#""/>"#)
}

pub(super) fn write_frames(
    out: &mut Formatter<'_>,
    canvas: &Canvas,
    frames: &[Frame],
) -> fmt::Result {
    for (kind, is_partial) in [(Kind::FullMatch, false), (Kind::PartialMatch, true)] {
        write!(out, r#"<path {} d=""#, kind.paint())?;
        let chosen = frames.iter().filter(|frame| frame.partial_count.is_some() == is_partial);
        for ([x, y], size) in chosen.flat_map(|frame| boxes(canvas, frame)) {
            write!(out, "M{x:.1} {y:.1}{}", kind.outline(size))?;
        }
        writeln!(out, r#""/>"#)?;
    }
    Ok(())
}

/// Over each partial match, how many of the pattern's `points` it has, unless that would cover
/// another such label.
pub(super) fn write_counts(
    out: &mut Formatter<'_>,
    canvas: &Canvas,
    frames: &[Frame],
    points: usize,
) -> fmt::Result {
    let partial = frames.iter().filter_map(|frame| Some((frame, frame.partial_count?)));
    if partial.clone().count() > MAX_COUNT_LABELS {
        return Ok(());
    }
    let width = text_width(&format!("{points}/{points}")) * COUNT_SIZE / FONT_SIZE;
    let mut placed: Vec<[f64; 2]> = Vec::new();
    for (frame, count) in partial {
        let Some(([x, y], _)) = boxes(canvas, frame).next() else { continue };
        if placed
            .iter()
            .any(|other| (x - other[0]).abs() < width && (y - other[1]).abs() < COUNT_SIZE)
        {
            continue;
        }
        placed.push([x, y]);
        writeln!(
            out,
            r##"<text x="{x:.1}" y="{y:.1}" dy="-3" font-size="{COUNT_SIZE}" fill="#b02000">{count}/{points}</text>"##
        )?;
    }
    Ok(())
}

/// The corner and the size of a frame's part in each strip that it crosses, cut to the canvas.
fn boxes(canvas: &Canvas, frame: &Frame) -> impl Iterator<Item = ([f64; 2], [f64; 2])> {
    let [[left, right], [top, bottom]] = [0, 1].map(|column| {
        let axis = canvas.axes[column];
        let mut ends = frame
            .corners
            .map(|corner| canvas.unwrapped(column, corner[column].clamp(axis.least, axis.most)));
        ends.sort_by(f64::total_cmp);
        ends
    });
    let [across, down] = canvas.mark.map(|side| side / 2.0 + FRAME_PADDING);
    let (first, left) = canvas.wrapped(left);
    let (last, right) = canvas.wrapped(right);
    (first..=last).map(move |strip| {
        let left = if strip == first { left - across } else { 0.0 };
        let right = if strip == last { right + across } else { canvas.strip_size()[0] };
        ([left, canvas.strip_top(strip) + top - down], [right - left, bottom - top + 2.0 * down])
    })
}
