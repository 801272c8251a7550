//! Text in a picture.

use std::fmt::{self, Display, Formatter, Write};

/// The size of the font of labels, and about the width of a letter in it.
pub(super) const FONT_SIZE: f64 = 14.0;
const LETTER_WIDTH: f64 = 9.0;

/// About the pixels that a label takes.
pub(super) fn text_width(text: &str) -> f64 {
    /// East Asian letters start about here, and are twice as wide.
    const FIRST_WIDE: char = '\u{2e80}';
    text.chars().map(|letter| if letter < FIRST_WIDE { 1.0 } else { 2.0 }).sum::<f64>()
        * LETTER_WIDTH
}

/// The text, with an ellipsis in place of the letters past `most`.
pub(super) fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// Displays as the content of an XML element, so that a user's text cannot become markup.
pub(super) struct Escaped<'a>(pub(super) &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            '&' => out.write_str("&amp;"),
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '\t' | '\n' | '\r' => out.write_char(' '),
            // XML cannot hold these, even escaped.
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => {
                out.write_char(char::REPLACEMENT_CHARACTER)
            }
            _ => out.write_char(letter),
        })
    }
}
