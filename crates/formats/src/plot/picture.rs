//! A finished plot, and its SVG text.

use std::fmt::{self, Display, Formatter};

use super::canvas::{Canvas, Cell, MARGIN, WIDTH};

/// How far a strip's grey band reaches past its points.
const BAND_PADDING: f64 = 4.0;

/// The box around one match, in pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub(super) corner: [f64; 2],
    pub(super) size: [f64; 2],
}

/// What [`Plot::draw`](crate::Plot::draw) makes. `Display` writes it as an SVG document, a piece
/// at a time, so the text need never be held whole.
#[derive(Clone, Debug)]
pub struct Picture {
    pub(super) canvas: Canvas,
    /// Digits, signs and fixed words, which need no escaping.
    pub(super) caption: String,
    /// The distinct places of the text's points, in order.
    pub(super) cells: Vec<Cell>,
    /// For each cell, whether a match covers a point in it.
    pub(super) covered: Vec<bool>,
    pub(super) frames: Option<Vec<Frame>>,
}

impl Picture {
    fn write_bands(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let pitch = self.canvas.strip_height();
        let height = pitch - MARGIN + 2.0 * BAND_PADDING;
        for strip in 0..self.canvas.strips as u32 {
            let top = 2.0 * MARGIN + f64::from(strip) * pitch - BAND_PADDING;
            writeln!(
                out,
                r##"<rect x="{MARGIN}" y="{top:.0}" width="{WIDTH}" height="{height:.0}" fill="#f3f3f3"/>"##
            )?;
        }
        Ok(())
    }

    fn write_marks<'a>(
        &self,
        out: &mut Formatter<'_>,
        cells: impl Iterator<Item = &'a Cell>,
        colour: &str,
    ) -> fmt::Result {
        let [width, height] = self.canvas.mark;
        let outline = format!("h{width:.1}v{height:.1}h-{width:.1}z");
        write!(out, r#"<path fill="{colour}" d=""#)?;
        for cell in cells {
            let [x, y] = cell.map(|halves| f64::from(halves) / 2.0);
            write!(out, "M{x} {y}{outline}")?;
        }
        writeln!(out, r#""/>"#)
    }
}

fn write_frames(out: &mut Formatter<'_>, frames: &[Frame]) -> fmt::Result {
    out.write_str(
        r##"<path fill="#ff9000" fill-opacity="0.15" stroke="#e03000" stroke-opacity="0.7" d=""##,
    )?;
    for Frame { corner: [x, y], size: [width, height] } in frames {
        write!(out, "M{x:.1} {y:.1}h{width:.1}v{height:.1}h-{width:.1}z")?;
    }
    writeln!(out, r#""/>"#)
}

impl Display for Picture {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let width = 2.0 * MARGIN + WIDTH;
        let height = 2.0 * MARGIN + self.canvas.strips * self.canvas.strip_height();
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height:.0}" viewBox="0 0 {width} {height:.0}">"#
        )?;
        writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
        writeln!(
            out,
            r#"<text x="{MARGIN}" y="28" font-family="sans-serif" font-size="18">{}</text>"#,
            self.caption
        )?;
        if self.canvas.wraps {
            self.write_bands(out)?;
        }
        self.write_marks(out, self.cells.iter(), "#66707a")?;
        let covered = self.cells.iter().zip(&self.covered).filter(|(_, covered)| **covered);
        self.write_marks(out, covered.map(|(cell, _)| cell), "#e03000")?;
        if let Some(frames) = &self.frames {
            write_frames(out, frames)?;
        }
        writeln!(out, "</svg>")
    }
}
