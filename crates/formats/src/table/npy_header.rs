//! The header of a `.npy` file: a Python dictionary that describes the array.

use crate::error::{Error, Result};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
/// Room for tens of thousands of fields. Parsing takes a small multiple of this in memory.
const MAX_HEADER_BYTES: usize = 1 << 19;
const MAX_NESTING: usize = 16;

/// One part of each element. A plain array has one, with no name.
pub(super) struct Field {
    pub(super) name: String,
    /// NumPy's code, such as `<i8`.
    pub(super) code: String,
}

pub(super) struct Header {
    pub(super) fields: Vec<Field>,
    pub(super) is_structured: bool,
    pub(super) is_fortran_order: bool,
    pub(super) shape: Vec<usize>,
}

fn damaged() -> Error {
    Error::invalid("the .npy header is damaged or cut short")
}

/// The header, and the bytes that follow it.
pub(super) fn read(file: &[u8]) -> Result<(Header, &[u8])> {
    let rest = file.strip_prefix(MAGIC).ok_or_else(damaged)?;
    let (version, len, rest) = match rest {
        [1, _, a, b, rest @ ..] => (1, u16::from_le_bytes([*a, *b]).into(), rest),
        [version @ (2 | 3), _, a, b, c, d, rest @ ..] => {
            (*version, u32::from_le_bytes([*a, *b, *c, *d]) as usize, rest)
        }
        [version @ 4..=u8::MAX, ..] => {
            return Err(Error::invalid(format!("version {version} of .npy is unknown")));
        }
        _ => return Err(damaged()),
    };
    let (text, data) = rest.split_at_checked(len).ok_or_else(damaged)?;
    if len > MAX_HEADER_BYTES {
        return Err(Error::limit("the .npy header passes the limit of 2^19 bytes"));
    }
    let text: String = if version == 3 {
        String::from_utf8_lossy(text).into_owned()
    } else {
        text.iter().copied().map(char::from).collect()
    };
    let Some(Literal::Group(entries)) = Literal::parse(&mut &text[..], 0) else {
        return Err(damaged());
    };
    let description = entry(&entries, "descr")?;
    let is_fortran_order = match entry(&entries, "fortran_order")? {
        Literal::Word("True") => true,
        Literal::Word("False") => false,
        _ => return Err(damaged()),
    };
    let Literal::Group(shape) = entry(&entries, "shape")? else { return Err(damaged()) };
    let header = Header {
        fields: fields(description)?,
        is_structured: matches!(description, Literal::Group(_)),
        is_fortran_order,
        shape: shape.iter().map(Literal::size).collect::<Option<_>>().ok_or_else(damaged)?,
    };
    Ok((header, data))
}

fn entry<'a, 'b>(entries: &'a [Literal<'b>], key: &str) -> Result<&'a Literal<'b>> {
    let (pairs, _) = entries.as_chunks();
    let found = pairs.iter().find(|[name, _]| matches!(name, Literal::Text(name) if *name == key));
    found.map(|[_, value]| value).ok_or_else(damaged)
}

fn fields(description: &Literal<'_>) -> Result<Vec<Field>> {
    match description {
        Literal::Text(code) => Ok(vec![Field { name: String::new(), code: (*code).to_owned() }]),
        Literal::Group(parts) => parts.iter().map(named_field).collect(),
        Literal::Word(_) => Err(damaged()),
    }
}

fn named_field(part: &Literal<'_>) -> Result<Field> {
    let Literal::Group(parts) = part else { return Err(damaged()) };
    let [Literal::Text(name), Literal::Text(code)] = parts[..] else {
        let error = Error::invalid("a field of the array is nested, titled or itself an array");
        return Err(error.with_hint("save one number in each field"));
    };
    Ok(Field { name: name.to_owned(), code: code.to_owned() })
}

enum Literal<'a> {
    /// In quotes.
    Text(&'a str),
    /// A number, `True` or `False`.
    Word(&'a str),
    /// A tuple or a list; or a dictionary, whose keys and values alternate.
    Group(Vec<Self>),
}

impl<'a> Literal<'a> {
    /// Takes one literal off the front of the text.
    fn parse(text: &mut &'a str, depth: usize) -> Option<Self> {
        let start = text.trim_start();
        let first = start.chars().next()?;
        let closer = match first {
            '(' => ')',
            '[' => ']',
            '{' => '}',
            '\'' | '"' => {
                let (inside, rest) = start[1..].split_once(first)?;
                *text = rest;
                return Some(Self::Text(inside));
            }
            _ => {
                let end =
                    start.find(|c: char| !c.is_ascii_alphanumeric()).filter(|&end| end > 0)?;
                *text = &start[end..];
                return Some(Self::Word(&start[..end]));
            }
        };
        if depth == MAX_NESTING {
            return None;
        }
        *text = &start[1..];
        let mut items = Vec::new();
        loop {
            *text = text.trim_start_matches([' ', '\n', ',', ':']);
            if let Some(rest) = text.strip_prefix(closer) {
                *text = rest;
                return Some(Self::Group(items));
            }
            items.push(Self::parse(text, depth + 1)?);
        }
    }

    fn size(&self) -> Option<usize> {
        let Self::Word(word) = self else { return None };
        // Python 2 marks its long integers.
        word.trim_end_matches('L').parse().ok()
    }
}
