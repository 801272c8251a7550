//! Lines that start with a comment mark, yet are as wide as the rows.

use super::preamble::may_be_label;
use super::rows::{Row, comment_of};
use super::shape::Shape;
use crate::number::{is_any_number, resembles_number};

pub(super) enum Marked {
    Comment,
    /// More likely a comment, or a row that was switched off, but it could be data.
    Doubtful,
    /// A row whose label starts with the mark.
    Row,
}

/// The row has been split with its mark as part of the first cell.
pub(super) fn judge(row: &Row<'_>, shape: &Shape<'_>, is_list: bool) -> Marked {
    let is_label = may_be_label(row, shape.body.delimiter);
    let is_among_rows = row.line >= shape.first_line;
    let is_below_header = is_among_rows || shape.has_header_above;
    let unmarked = comment_of(row.cells[0]).unwrap_or_default();
    if !shape.skips_first {
        // A spreadsheet shows `#####` for a number that is too wide, and has errors such as `#N/A`
        // in every language.
        let mut others =
            shape.number_positions.iter().filter(|&&at| at > 0).map(|&at| row.cell(at));
        let may_be_error = is_below_header
            && row.cells[0].starts_with('#')
            && !unmarked.is_empty()
            && !unmarked.contains(' ')
            && (is_list || shape.positions.len() > 1)
            && others.all(is_any_number);
        let may_be_data = may_be_error || is_label && is_any_number(unmarked);
        return if may_be_data { Marked::Doubtful } else { Marked::Comment };
    }
    let mut picked = shape.number_positions.iter().map(|&at| row.cell(at));
    let is_complete = picked.clone().all(is_any_number);
    // Where the other rows start with numbers, `#2` is more likely row 2, switched off.
    let is_like_the_others = shape.has_labels || is_among_rows && !is_any_number(unmarked);
    let has_number = picked.clone().any(resembles_number);
    let has_data = is_complete || is_among_rows && has_number;
    let may_be_faulty_row =
        is_label && is_below_header && (has_number || is_list && picked.all(str::is_empty));
    if is_label && is_like_the_others && has_data && !shape.is_one_row {
        Marked::Row
    } else if is_complete || may_be_faulty_row {
        Marked::Doubtful
    } else {
        Marked::Comment
    }
}
