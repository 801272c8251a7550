//! Polynomial text in each system's style.

use lacunary_formats::{Error, ErrorKind, PolynomialReader, Source};

fn expand_with(reader: &PolynomialReader, text: &str) -> Result<String, Error> {
    let ([p], ring) = reader.read([&Source::from_bytes("p.txt", text.into())?])?;
    let mut printed = Vec::new();
    ring.write(&mut printed, p.terms(), p.denominator()).unwrap();
    Ok(String::from_utf8(printed).unwrap().trim_end().to_owned())
}

fn expand(text: &str) -> Result<String, Error> {
    expand_with(&PolynomialReader::new(), text)
}

#[test]
fn each_style_expands() {
    let cases = [
        ("3*x**2/4 - y/x + x**(-2)", "3/4*x**2 - x**(-1)*y + x**(-2)"),
        ("3/4x2y-y3+1", "3/4*x^2*y - y^3 + 1"),
        ("poly f = x(10)^2*x(2);", "x(2)*x(10)^2"),
        ("f := 12\\\n34*a[1]^2\r\n  \u{2212} a[1]:", "1234*a[1]^2 - a[1]"),
        ("%1 = (y + 1)*x^2 + x^-1", "x^2*y + x^2 + x^(-1)"),
        ("\u{feff}# a comment\n-(x-1)(x+1) + 2x^2", "x^2 + 1"),
        ("-x^2^3 + --2^-1 + 0.25e1*α", "-x^8 + 5/2*α + 1/2"),
        ("x1 + x2", "x1 + x2"),
        ("(x + y)^0 - 1", "0"),
        ("(-x)^(10^20 + 1)", "-x^100000000000000000001"),
        (
            "-12345678901234567890123456789012345678901234567890",
            "-12345678901234567890123456789012345678901234567890",
        ),
    ];
    for (text, expected) in cases {
        assert_eq!(expand(text).as_deref(), Ok(expected));
        assert_eq!(expand(expected).as_deref(), Ok(expected));
    }
    assert_eq!(expand("(1+x+y+z+t)^20").unwrap().matches('+').count() + 1, 10_626);
    assert_eq!(
        expand_with(&PolynomialReader::new().modulo(7), "(1 - x/2)^(7^2)").unwrap(),
        "3*x^49 + 1"
    );
}

#[test]
fn faults_name_their_line() {
    for (text, line) in [
        ("", 1),
        ("x +\n", 1),
        ("x\ny", 2),
        ("1\n+ (x", 2),
        ("sin(x)", 1),
        ("sqrt(2)", 1),
        ("x^y", 1),
        ("x^(1/2)", 1),
        ("\n1/(x+1)", 2),
        ("2xy + x^2", 1),
        ("1,5*x", 1),
        ("x/0", 1),
    ] {
        let error = expand(text).unwrap_err();
        assert_eq!(
            (error.kind(), error.line()),
            (ErrorKind::Invalid, Some(line)),
            "{text:?}: {error}"
        );
    }
}

#[test]
fn limits_are_refused() {
    let nested = |depth: usize| format!("{}x{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(expand(&nested(499)).unwrap(), "x");
    for text in [
        "1e999999999",
        "(x+y+1)^1000000000",
        "9^9^9^9",
        "(1/3)^10000000000",
        &nested(100_000),
        &"2^".repeat(100_000),
    ] {
        assert_eq!(expand(text).unwrap_err().kind(), ErrorKind::Limit);
    }
}
