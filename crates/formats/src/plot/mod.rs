//! A picture of a text with its matches.

mod canvas;
mod picture;
mod probe;

use lacunary_sparse::{Hint, Int, Method, Options, Point, PointSet, Setting, Stats, Sumset};

use self::canvas::{Canvas, Cell};
use self::picture::Frame;
pub use self::picture::Picture;
use self::probe::Probe;
use crate::Rational;
use crate::error::{Error, Result};

/// More matches than this get no frames, which would hide the points.
const MAX_FRAMES: usize = 2000;
/// The pixels between a match's points and its frame.
const FRAME_PADDING: f64 = 3.0;
/// A point of the text takes one cell and one flag.
const POINT_BYTES: u64 = size_of::<Cell>() as u64 + 1;
/// The budget that one shift is given when the shifts are added to the pattern in batches.
const SHIFT_BYTES: u64 = 512;
const MIN_BATCH: usize = 1024;

/// A picture of a text of one or two columns, ready to draw. The points that the shifted patterns
/// cover are picked out and, under addition, each of up to 2,000 matches is framed.
///
/// A long, low text such as a piano roll wraps into strips with its second column upwards; any
/// other is drawn as an image, with that column downwards. An empty text gives only a caption.
///
/// ```
/// use lacunary_formats::Plot;
/// use lacunary_sparse::{Method, Options, PointSet, find_matches};
///
/// let text = PointSet::from_points([1, 4, 9]);
/// let pattern = PointSet::from_points([0, 3]);
/// let shifts = find_matches(&text, &pattern)?;
/// let options = Options::new().method(Method::Dense);
/// let (picture, stats) = Plot::new(&text, &pattern, &shifts).draw(&options)?;
/// assert!(picture.to_string().contains("1 match in 3 points"));
/// assert_eq!(stats.method, Method::Dense);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Plot<'a> {
    text: &'a PointSet,
    pattern: &'a PointSet,
    shifts: &'a PointSet,
    xor: bool,
    denominators: &'a [Int],
}

impl<'a> Plot<'a> {
    /// For the matches of `pattern` in `text` at these shifts, which may be partial matches.
    pub fn new(text: &'a PointSet, pattern: &'a PointSet, shifts: &'a PointSet) -> Self {
        Self { text, pattern, shifts, xor: false, denominators: &[] }
    }

    /// Shifts the pattern by exclusive or.
    pub fn xor(self) -> Self {
        Self { xor: true, ..self }
    }

    /// What each column's coordinates are divided by in the caption. The default is 1.
    pub fn denominators(self, denominators: &'a [Int]) -> Self {
        Self { denominators, ..self }
    }

    /// Draws the picture, in 9 bytes for each point of the text.
    ///
    /// The covered points are the sumset of the shifts and the pattern. It runs under `options`,
    /// in pieces that fit the budget, and the statistics are its own. The methods that only find
    /// matches leave the choice to [`Method::Auto`]. That and [`Method::Direct`] look up each point of
    /// the text instead, if the shifts outnumber them.
    ///
    /// # Errors
    ///
    /// If there are more than two columns, if the text spans more than 10^300, or as
    /// [`Sumset::run`].
    pub fn draw(&self, options: &Options) -> Result<(Picture, Stats)> {
        if self.text.dims().max(self.pattern.dims()) > 2 {
            let columns = Setting::named("columns");
            let hint = Hint::new("pick them with {}", [columns]);
            return Err(Error::invalid("a plot needs one or two columns").with_hint(hint));
        }
        let own_bytes = POINT_BYTES * self.text.len() as u64;
        options.afford(own_bytes)?;
        options.checkpoint(0.0)?;
        let canvas = Canvas::new(self.text)?;
        options.checkpoint(0.5)?;
        let mut cells: Vec<Cell> = self.text.iter().map(|point| canvas.cell(point)).collect();
        cells.sort_unstable();
        cells.dedup();
        cells.shrink_to_fit();

        let mut covered = vec![false; cells.len()];
        let options = options.holding(POINT_BYTES * cells.len() as u64);
        let stats = self.for_each_covered(options, |point| {
            if let Ok(at) = cells.binary_search(&canvas.cell(point)) {
                covered[at] = true;
            }
        })?;
        let has_frames = !self.xor && self.shifts.len() <= MAX_FRAMES;
        let frames = has_frames.then(|| self.frames(&canvas));
        Ok((Picture { canvas, caption: self.caption(), cells, covered, frames }, stats))
    }

    /// Visits each point of the text that a shifted pattern covers, at least once.
    fn for_each_covered(
        &self,
        mut options: Options,
        mut visit: impl FnMut(Point<'_>) + Send,
    ) -> Result<Stats> {
        if matches!(options.chosen_method(), Method::Polynomial | Method::Deterministic) {
            options = options.method(Method::Auto);
        }
        let probe = Probe { pattern: self.pattern, shifts: self.shifts, xor: self.xor };
        if matches!(options.chosen_method(), Method::Auto | Method::Direct)
            && probe.visit_covered(self.text, &options, &mut visit)?
        {
            // No sums are left, so this gives the statistics of a direct job.
            return self.visit_sums(&self.batch(0, 0)?, &options, &mut visit);
        }
        let batch_len = usize::try_from(options.memory_budget() / SHIFT_BYTES);
        let batch_len = batch_len.unwrap_or(usize::MAX).max(MIN_BATCH);
        if self.shifts.len() <= batch_len {
            return self.visit_sums(self.shifts, &options, &mut visit);
        }
        let mut total = self.visit_sums(&self.batch(0, batch_len)?, &options, &mut visit)?;
        for start in (batch_len..self.shifts.len()).step_by(batch_len) {
            let stats = self.visit_sums(&self.batch(start, batch_len)?, &options, &mut visit)?;
            total.rounds = total.rounds.saturating_add(stats.rounds);
            total.transform_time += stats.transform_time;
        }
        Ok(total)
    }

    fn batch(&self, start: usize, len: usize) -> Result<PointSet> {
        let rows = start..self.shifts.len().min(start + len);
        let columns = (0..self.shifts.dims()).map(|at| self.shifts.column_rows(at, rows.clone()));
        Ok(PointSet::from_columns(columns.collect())?)
    }

    fn visit_sums(
        &self,
        shifts: &PointSet,
        options: &Options,
        visit: &mut (impl FnMut(Point<'_>) + Send),
    ) -> Result<Stats> {
        let mut sumset = Sumset::new(shifts, self.pattern);
        if self.xor {
            sumset = sumset.xor();
        }
        sumset.stream(options, |sums| {
            sums.iter().filter(|&sum| self.is_in_text(sum)).for_each(&mut *visit);
            Ok(())
        })
    }

    fn is_in_text(&self, point: Point<'_>) -> bool {
        match (point.get(0), point.get(1)) {
            (Some(x), Some(y)) => self.text.contains([x, y]),
            (Some(x), None) => self.text.contains([x]),
            (None, _) => false,
        }
    }

    fn caption(&self) -> String {
        let matches = self.shifts.len();
        let plural = if matches == 1 { "" } else { "es" };
        let mut caption = format!("{matches} match{plural} in {} points", self.text.len());
        for (column, ends) in bounds(self.text).into_iter().enumerate() {
            let given = self.denominators.get(column).filter(|given| **given > Int::ZERO);
            let denominator = given.cloned().unwrap_or(Int::ONE);
            let [least, most] = ends.map(|end| Rational::lowest(end, denominator.clone()));
            caption += &format!("; column {} from {least} to {most}", column + 1);
        }
        caption
    }

    fn frames(&self, canvas: &Canvas) -> Vec<Frame> {
        let bounds = bounds(self.pattern);
        self.shifts.iter().map(|shift| frame(canvas, shift, &bounds)).collect()
    }
}

/// The least and the greatest coordinate in each column.
fn bounds(set: &PointSet) -> Vec<[Int; 2]> {
    let columns = (0..set.dims()).map(|at| set.iter().filter_map(move |point| point.get(at)));
    columns.filter_map(|column| Some([column.clone().min()?, column.max()?])).collect()
}

fn frame(canvas: &Canvas, shift: Point<'_>, bounds: &[[Int; 2]]) -> Frame {
    let [low, high] = [0, 1]
        .map(|end| canvas.spot(|column| Some(&shift.get(column)? + &bounds.get(column)?[end])));
    let top = if canvas.wraps { high[1] } else { low[1] };
    let corner = canvas.pixel([low[0], top]).map(|value| value - FRAME_PADDING);
    let size = [0, 1].map(|axis| {
        (high[axis] - low[axis]) * canvas.scale[axis] + canvas.mark[axis] + 2.0 * FRAME_PADDING
    });
    Frame { corner, size }
}

/// The SVG text of a [`Plot`], under the default options.
///
/// # Errors
///
/// As [`Plot::draw`].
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
    let plot = Plot { text, pattern, shifts, xor, denominators };
    Ok(plot.draw(&Options::new())?.0.to_string())
}
