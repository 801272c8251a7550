//! A finished plot, and its page.

use std::fmt::{self, Display, Formatter};

use super::canvas::{Canvas, Cell};
use super::marks::{self, Kind};
use super::overlay::Overlay;
use super::ruler::Ruler;
use super::text::{Escaped, FONT_SIZE, text_width};

const MARGIN: f64 = 24.0;
const CAPTION_SIZE: f64 = 18.0;
/// The baselines of the caption and of the legend, and the top of the first strip.
const CAPTION_LINE: f64 = 28.0;
const LEGEND_LINE: f64 = 56.0;
const TOP: f64 = 92.0;
/// A long caption or title widens the page up to this.
const MAX_TEXT_WIDTH: f64 = 1700.0;
/// The side of a mark in the legend, and the room around its name.
const KEY_SIDE: f64 = 12.0;
const KEY_GAPS: [f64; 2] = [6.0, 16.0];
/// The room beside the strips for the upright title.
const TITLE_ROOM: f64 = 20.0;
/// How far a strip's grey band reaches past its points.
const BAND_PADDING: f64 = 4.0;
/// A tick reaches this far past the band, and its label lies a little further.
const TICK_LENGTH: f64 = 5.0;
const LABEL_OFFSET: f64 = BAND_PADDING + TICK_LENGTH + 3.0;

/// What [`Plot::draw`](crate::Plot::draw) makes. `Display` writes it as an SVG document, a piece
/// at a time, so the text need never be held whole.
#[derive(Clone, Debug)]
pub struct Picture {
    pub(super) canvas: Canvas,
    pub(super) caption: String,
    /// Across and down. A column that the text lacks has no title and no ticks.
    pub(super) rulers: [Ruler; 2],
    /// The distinct places of the text's points, in order.
    pub(super) cells: Vec<Cell>,
    /// For each cell, whether a match covers a point in it.
    pub(super) covered: Vec<bool>,
    pub(super) overlay: Overlay,
    pub(super) pattern_len: usize,
}

impl Picture {
    /// The kinds of mark that the picture has.
    fn kinds(&self) -> impl Iterator<Item = Kind> {
        let Overlay { frames, missing, absent, .. } = &self.overlay;
        let kinds = [
            (Kind::Text, !self.cells.is_empty()),
            (Kind::Matched, self.covered.contains(&true)),
            (Kind::Missing, !missing.is_empty()),
            (Kind::Absent, !absent.is_empty()),
            (Kind::FullMatch, frames.iter().any(|frame| frame.partial_count.is_none())),
            (Kind::PartialMatch, frames.iter().any(|frame| frame.partial_count.is_some())),
        ];
        kinds.into_iter().filter(|(_, is_used)| *is_used).map(|(kind, _)| kind)
    }

    /// What the picture leaves out.
    fn note(&self) -> String {
        let Overlay { missing, absent, is_cut, .. } = &self.overlay;
        match missing.iter().chain(absent).filter(|&&spot| !self.canvas.shows(spot)).count() {
            _ if *is_cut => "(too many to mark missing or absent points)".to_owned(),
            0 => String::new(),
            hidden => format!("(marks too far out to show: {hidden})"),
        }
    }

    fn write_legend(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut left = MARGIN;
        for kind in self.kinds() {
            let top = LEGEND_LINE - KEY_SIDE + 1.0;
            let outline = kind.outline([KEY_SIDE; 2]);
            writeln!(out, r#"<path d="M{left} {top}{outline}" {}/>"#, kind.paint())?;
            let name_left = left + KEY_SIDE + KEY_GAPS[0];
            writeln!(out, r#"<text x="{name_left}" y="{LEGEND_LINE}">{}</text>"#, kind.name())?;
            left += key_width(kind);
        }
        writeln!(out, r#"<text x="{left}" y="{LEGEND_LINE}">{}</text>"#, self.note())
    }

    /// One strip's band, with the grid and the ticks of both rulers.
    fn write_strip(&self, out: &mut Formatter<'_>, strip: usize) -> fmt::Result {
        let canvas = &self.canvas;
        let [width, height] = canvas.strip_size().map(|side| side + 2.0 * BAND_PADDING);
        let strip_top = canvas.strip_top(strip);
        let top = strip_top - BAND_PADDING;
        writeln!(
            out,
            r##"<rect x="-{BAND_PADDING}" y="{top:.1}" width="{width:.1}" height="{height:.1}" fill="#f3f3f3"/>"##
        )?;
        for tick in &self.rulers[0].ticks {
            let (its_strip, x) = canvas.wrapped(canvas.unwrapped(0, tick.distance));
            if its_strip != strip {
                continue;
            }
            let y = top + height + LABEL_OFFSET + FONT_SIZE / 2.0;
            write_grid_line(out, [x, top], 'v', height + TICK_LENGTH)?;
            write_label(out, [x, y], "middle", &tick.label)?;
        }
        for tick in &self.rulers[1].ticks {
            let y = strip_top + canvas.unwrapped(1, tick.distance);
            write_grid_line(out, [-BAND_PADDING - TICK_LENGTH, y], 'h', width + TICK_LENGTH)?;
            write_label(out, [-LABEL_OFFSET, y + FONT_SIZE / 3.0], "end", &tick.label)?;
        }
        Ok(())
    }

    fn write_points(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Self { canvas, overlay, .. } = self;
        marks::write_frames(out, canvas, &overlay.frames)?;
        marks::write_spots(out, canvas, Kind::Missing, &overlay.missing)?;
        marks::write_spots(out, canvas, Kind::Absent, &overlay.absent)?;
        marks::write_cells(out, canvas, Kind::Text, self.cells.iter())?;
        let covered = self.cells.iter().zip(&self.covered).filter(|(_, covered)| **covered);
        marks::write_cells(out, canvas, Kind::Matched, covered.map(|(cell, _)| cell))?;
        marks::write_counts(out, canvas, &overlay.frames, self.pattern_len)
    }

    /// The room left of the strips, and right of them.
    fn side_margins(&self) -> [f64; 2] {
        let [across, down] = self.rulers.each_ref().map(|ruler| {
            ruler.ticks.iter().map(|tick| text_width(&tick.label)).fold(0.0, f64::max)
        });
        let overhang = MARGIN.max(across / 2.0);
        [overhang.max(MARGIN + TITLE_ROOM + down + LABEL_OFFSET), overhang]
    }
}

fn key_width(kind: Kind) -> f64 {
    KEY_SIDE + KEY_GAPS[0] + text_width(kind.name()) + KEY_GAPS[1]
}

fn write_grid_line(
    out: &mut Formatter<'_>,
    [x, y]: [f64; 2],
    direction: char,
    length: f64,
) -> fmt::Result {
    writeln!(out, r##"<path stroke="#d0d0d0" d="M{x:.1} {y:.1}{direction}{length:.1}"/>"##)
}

fn write_label(out: &mut Formatter<'_>, [x, y]: [f64; 2], anchor: &str, text: &str) -> fmt::Result {
    writeln!(out, r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{}</text>"#, Escaped(text))
}

impl Display for Picture {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let [left, right] = self.side_margins();
        let [across, down] = self.rulers.each_ref().map(|ruler| ruler.title.as_str());
        // A title longer than its axis is centred on its own length.
        let strips_width = self.canvas.strip_size()[0].max(text_width(across).min(MAX_TEXT_WIDTH));
        let strips_height = self.canvas.strip_top(self.canvas.strips);
        let upright_length = text_width(down).min(MAX_TEXT_WIDTH);
        let caption_width = text_width(&self.caption) * CAPTION_SIZE / FONT_SIZE;
        let legend_width = self.kinds().map(key_width).sum::<f64>() + text_width(&self.note());
        let header_width = caption_width.max(legend_width).min(MAX_TEXT_WIDTH) + 2.0 * MARGIN;
        let width = header_width.max(left + strips_width + right);
        let height = TOP + strips_height.max(upright_length) + MARGIN;
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="sans-serif" font-size="{FONT_SIZE}">"#
        )?;
        writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
        writeln!(
            out,
            r#"<text x="{MARGIN}" y="{CAPTION_LINE}" font-size="{CAPTION_SIZE}">{}</text>"#,
            Escaped(&self.caption)
        )?;
        if !self.cells.is_empty() {
            self.write_legend(out)?;
            writeln!(out, r#"<g transform="translate({left} {TOP})">"#)?;
            (0..self.canvas.strips).try_for_each(|strip| self.write_strip(out, strip))?;
            self.write_points(out)?;
            write_label(out, [strips_width / 2.0, strips_height], "middle", across)?;
            writeln!(out, r#"<g transform="rotate(-90)">"#)?;
            let middle = self.canvas.strip_size()[1].max(upright_length) / 2.0;
            write_label(out, [-middle, MARGIN + FONT_SIZE / 2.0 - left], "middle", down)?;
            writeln!(out, "</g></g>")?;
        }
        writeln!(out, "</svg>")
    }
}
