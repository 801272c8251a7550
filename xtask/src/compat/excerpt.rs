//! Taking parts out of a release's files.

use super::releases::LeftOut;
use crate::shell::Result;

/// The Rust examples of a Markdown page.
pub(super) fn page_examples(page: &str) -> String {
    fenced_blocks(page.lines(), |language| language.starts_with("rust"))
}

/// The examples in a source file's documentation comments, where a block is Rust unless it says not.
pub(super) fn comment_examples(source: &str) -> String {
    let comments = source.lines().filter_map(|line| {
        let line = line.trim_start();
        let comment = line.strip_prefix("///").or(line.strip_prefix("//!"))?;
        Some(comment.strip_prefix(' ').unwrap_or(comment))
    });
    fenced_blocks(comments, |_| true)
}

fn fenced_blocks<'a>(mut lines: impl Iterator<Item = &'a str>, wanted: fn(&str) -> bool) -> String {
    let mut blocks = String::new();
    while let Some(language) = lines.find_map(|line| line.strip_prefix("```")) {
        let code: Vec<&str> = lines.by_ref().take_while(|line| *line != "```").collect();
        if wanted(language) {
            blocks += &format!("```{language}\n{}\n```\n\n", code.join("\n"));
        }
    }
    blocks
}

/// A formatted test file, less the functions and the import that are left out.
pub(super) fn without(source: &str, left_out: &LeftOut) -> Result<String> {
    let is_import = |line: &str| left_out.import.is_some_and(|start| line.starts_with(start));
    let mut lines: Vec<&str> = source.lines().filter(|line| !is_import(line)).collect();
    for name in left_out.functions {
        let head = format!("fn {name}");
        let start = lines
            .iter()
            .position(|line| line.split(['(', '<']).next().map(str::trim) == Some(&head));
        let start = start.ok_or(format!("{} has no function {name}", left_out.file))?;
        let indent = lines[start].split("fn ").next().unwrap_or_default();
        let len = lines[start..].iter().position(|line| line.strip_prefix(indent) == Some("}"));
        let end = start + len.ok_or(format!("the function {name} has no end"))?;
        let attributes =
            lines[..start].iter().rev().take_while(|line| line.trim().starts_with("#["));
        lines.drain(start - attributes.count()..=end);
    }
    Ok(lines.join("\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_rust_blocks_are_examples() {
        let page = "```\nplain\n```\ntext\n```rust\nf();\n```\n```console\n$ ls\n```\n";
        assert_eq!(page_examples(page), "```rust\nf();\n```\n\n");
        assert_eq!(
            comment_examples("  /// A.\n  /// ```\n  /// f();\n  /// ```\n"),
            "```\nf();\n```\n\n"
        );
    }

    #[test]
    fn only_the_named_function_goes() {
        let source =
            "use a::b;\nfn one_more() {\n}\n#[test]\nfn one() {\n    {\n    }\n}\nfn two() {\n}";
        let left_out =
            LeftOut { file: "f", functions: &["one"], import: Some("use a::"), reason: "" };
        assert_eq!(without(source, &left_out).unwrap(), "fn one_more() {\n}\nfn two() {\n}");
        assert!(without("fn two() {\n}", &left_out).is_err());
    }
}
