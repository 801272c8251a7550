//! How wide the rows are, and which of their cells are read.

use lacunary_sparse::{Hint, Setting};

use super::header::Names;
use super::preamble::Preamble;
use super::rows::{BLANKS, Row, Rows};
use crate::error::{Error, Result};
use crate::number::is_any_number;
use crate::table::pick::Pick;
use crate::table::settings::Settings;

pub(super) struct Shape<'a> {
    /// Just past the titles and the header.
    pub(super) body: Rows<'a>,
    /// The line of the row that sets the shape.
    pub(super) first_line: usize,
    /// The number of columns, without empty ones at the end.
    pub(super) width: usize,
    /// The number of cells in the first row, with empty ones at the end.
    pub(super) cell_count: usize,
    /// The number of empty columns at the left.
    pub(super) margin: usize,
    pub(super) positions: Vec<usize>,
    /// For each of those, whether it is read as words.
    pub(super) is_word: Vec<bool>,
    /// The positions of the others.
    pub(super) number_positions: Vec<usize>,
    /// The headers of the columns that are read, if there are any.
    pub(super) names: Vec<String>,
    pub(super) has_header: bool,
    /// Whether that header comes before the body, and is not a comment within it.
    pub(super) has_header_above: bool,
    /// Whether a list's values stand in one row.
    pub(super) is_one_row: bool,
    /// Whether the first column is not read as numbers.
    pub(super) skips_first: bool,
    /// Whether that column then holds words.
    pub(super) has_labels: bool,
    has_picks: bool,
    is_delimiter_detected: bool,
}

impl<'a> Shape<'a> {
    pub(super) fn new(
        preamble: Preamble<'a>,
        names: &Names<'_>,
        settings: &Settings,
        doubts: &mut Vec<Error>,
    ) -> Result<Self> {
        let has_picks = !settings.picks.is_empty();
        let Preamble { first, body, second, .. } = &preamble;
        let mut width = first.width().max(names.len());
        if has_picks && names.is_empty() && width < first.cells.len() {
            width = widest(*second, first);
        }
        let margin = (0..if has_picks { 0 } else { width })
            .take_while(|&at| {
                first.cells[at].is_empty() && names.get(at).is_none_or(|name| name.is_empty())
            })
            .count();
        let mut positions = Pick::positions(&settings.picks, names, width)?;
        positions.drain(..margin);
        let is_one_row =
            settings.is_list && positions.len() > 1 && matches!(second.peek(), Ok(None));
        if !is_one_row {
            settings.check_width(positions.len()).map_err(|error| error.on_line(first.line))?;
        } else if margin > 0 {
            let error = first.fault("column 1: the cell is empty, and a list cannot have a gap");
            return Err(error.with_hint("write 0 for a missing value, or remove the cell"));
        } else if !has_picks && first.cells.len() > width + 1 {
            doubts.push(first.fault("left out the empty cells at the end of the list"));
        }
        let picked_names = positions.iter().filter_map(|&at| names.get(at)).filter(|_| !is_one_row);
        let skips_first = has_picks && !positions.contains(&0);
        let first_cells = if skips_first { second.sample(0) } else { Vec::new() };
        let mut shape = Self {
            body: *body,
            first_line: first.line,
            width,
            cell_count: first.cells.len(),
            margin,
            names: picked_names.map(|name| name.to_string()).collect(),
            has_header: !names.is_empty(),
            has_header_above: !names.is_empty() && !preamble.above.is_empty(),
            is_one_row,
            skips_first,
            has_labels: skips_first
                && !first_cells.into_iter().chain([first.cells[0]]).all(is_any_number),
            is_word: vec![false; positions.len()],
            number_positions: positions.clone(),
            positions,
            has_picks,
            is_delimiter_detected: settings.delimiter.is_none(),
        };
        for &column in &settings.word_columns {
            shape.read_as_words(column);
        }
        let candidates = settings.word_candidates(&shape.names, shape.positions.len());
        shape.note_words(first, &candidates);
        Ok(shape)
    }

    /// Looks through all rows for words in columns that may hold them, and says whether it has found
    /// a new such column.
    pub(super) fn find_words(&mut self, settings: &Settings) -> bool {
        let candidates = settings.word_candidates(&self.names, self.positions.len());
        let known = self.number_positions.len();
        let mut rows = self.body;
        let mut row = Row::default();
        while candidates.iter().any(|&column| !self.is_word[column])
            && rows.next_row(&mut row) == Ok(true)
        {
            self.note_words(&row, &candidates);
        }
        self.number_positions.len() < known
    }

    fn note_words(&mut self, row: &Row<'_>, candidates: &[usize]) {
        for &column in candidates {
            let cell = row.cell(self.positions[column]);
            if !(self.is_word[column] || cell.is_empty() || is_any_number(cell)) {
                self.read_as_words(column);
            }
        }
    }

    fn read_as_words(&mut self, column: usize) {
        let Some(is_word) = self.is_word.get_mut(column) else { return };
        *is_word = true;
        let columns = self.positions.iter().zip(&self.is_word);
        self.number_positions =
            columns.filter(|(_, is_word)| !**is_word).map(|(&at, _)| at).collect();
        if self.positions[column] == 0 && !self.number_positions.contains(&0) {
            self.skips_first = true;
            self.has_labels = true;
        }
    }

    /// Whether the row has this shape. With picks, the other columns may be empty.
    #[inline]
    pub(super) fn fits(&self, row: &Row<'_>) -> bool {
        row.width() == self.width || self.has_picks && row.cells.len() == self.cell_count
    }

    /// Why a row does not fit.
    pub(super) fn misfit(&self, row: &Row<'_>) -> Error {
        let delimiter = self.body.delimiter;
        let found = row.width();
        if delimiter != BLANKS {
            if found < self.width && row.cells.len() >= self.width {
                return empty_cell(found, row.line);
            }
            if found > self.width && self.cell_count >= found {
                return empty_cell(self.width, self.first_line);
            }
        }
        let model = if row.line == self.first_line {
            "the header".to_owned()
        } else {
            format!("line {}", self.first_line)
        };
        let error =
            row.fault(format!("this row has {found} cells, and {model} has {}", self.width));
        let may_be_one_column = found.min(self.width) == 1 && found.max(self.width) <= 3;
        if delimiter == ',' && self.is_delimiter_detected && may_be_one_column {
            let settings = [("decimal", "comma"), ("delimiter", "tab"), ("decimal", "point")];
            return error.with_hint(Hint::new(
                "if the commas are inside numbers, pass {}, or for thousands {} {}",
                settings.map(|(name, value)| Setting::named(name).set_to(value)),
            ));
        }
        error
    }
}

pub(super) fn empty_cell(position: usize, line: usize) -> Error {
    Error::invalid(format!("column {}: the cell is empty", position + 1)).on_line(line)
}

/// The width of a table whose first row ends in empty cells, which later rows may fill.
fn widest<'a>(mut rows: Rows<'a>, first: &Row<'a>) -> usize {
    let mut row = Row::default();
    let mut width = first.width();
    while width < first.cells.len() && rows.next_row(&mut row) == Ok(true) {
        width = width.max(row.width().min(first.cells.len()));
    }
    width
}
