//! Text is read as the system that printed it meant it, or refused with the cause.

use lacunary_formats::{Error, ErrorKind, Polynomial, PolynomialReader, Reading, Source};
use lacunary_sparse::Options;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn read_with(reader: &PolynomialReader, texts: &[&str]) -> Result<Reading, Error> {
    let named = texts.iter().zip(["p", "q"]);
    let sources = named.map(|(text, name)| Source::from_bytes(name, text.as_bytes().to_vec()));
    reader.read_all(&sources.collect::<Result<Vec<_>, _>>()?)
}

/// The printed polynomials and the warnings, each joined by ` | `.
fn read(texts: &[&str]) -> (String, String) {
    let reading = read_with(&PolynomialReader::new(), texts).unwrap();
    let printed: Vec<_> = reading.polynomials().iter().map(ToString::to_string).collect();
    let warnings: Vec<_> = reading.warnings().iter().map(ToString::to_string).collect();
    (printed.join(" | "), warnings.join(" | "))
}

fn reads_quietly(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(read(&[text]), (expected.to_string(), String::new()), "{text:?}");
    }
}

fn refuses(cases: &[(&str, usize, &str)]) {
    for &(text, line, cause) in cases {
        let error = read_with(&PolynomialReader::new(), &[text]).expect_err(text);
        assert_eq!((error.kind(), error.line()), (ErrorKind::Invalid, Some(line)), "{error}");
        assert!(error.to_string().contains(cause), "{text:?}: {error}");
    }
}

#[test]
fn sympy_and_numpy() {
    reads_quietly(&[
        ("Poly(1/2*x**2*y + 1, x, y, domain='QQ')", "1/2*x**2*y + 1"),
        ("p = Poly((y + 1)*x, x, domain='ZZ[y]')\n", "x*y + x"),
        ("x₁⋅y + 2⋅x1", "x1*y + 2*x1"),
        ("-x**2 + x**-1", "-x**2 + x**(-1)"),
        ("4.0 + 5.0·x + 6.0·x²", "6*x**2 + 5*x + 4"),
        ("1.0 - (6.0e-03)·x¹⁰ +\n7.0·x⁻²", "-3/500*x**10 + 1 + 7*x**(-2)"),
        ("4.0 + 5.0 t1 - (2.5e+02) t1**2 +\n0.0 t1**3", "-250*t1**2 + 5*t1 + 4"),
        ("1.0 + 2.0·(-1.0 + 0.5x) + 4.0·(-1.0 + 0.5x)²", "x**2 - 3*x + 3"),
        ("1.0 + 2.0 (0.25x) + 16.0 (0.25x)**2", "x**2 + 1/2*x + 1"),
        (" \n2 x + 3", "2*x + 3"),
    ]);
    refuses(&[
        ("1.0 + 2.0·T₁(x)", 1, "called as a function"),
        ("1.0 - nan·x", 1, "not a finite number"),
        ("Poly(x, x)*Poly(x, x)", 1, "called as a function"),
        ("Polynomial([1., 2.], domain=[-1.,  1.])", 1, "called as a function"),
        ("xⁿ + 1", 1, "not polynomial text"),
    ]);
}

#[test]
fn singular_and_oscar() {
    reads_quietly(&[
        ("// ** redefining f (poly f=x;)\n_[1]=-2xe3+3/4x2y+1/2e", "-2*e^3*x + 1/2*e + 3/4*x^2*y"),
        ("2*x(1)^2*y(1)(2)+1; // done", "2*x(1)^2*y(1)(2) + 1"),
        ("x2+2x+1", "x^2 + 2*x + 1"),
        ("x^2 - 3//4*x*y + 5", "x^2 - 3/4*x*y + 5"),
        ("(x + 1)//2 + x//y + a[1, 2]^2//(2*a[1,2])", "1/2*a[1,2] + 1/2*x + x*y^(-1) + 1/2"),
        ("x^2 // the first term\n + 1 // 2 more to come\n", "x^2 + 1"),
    ]);
    refuses(&[
        ("_[1]=x\n_[2]=y", 2, "one polynomial in each file"),
        ("x2,\ny", 1, "one polynomial in each file"),
        ("x + 3 // 4*x", 1, "could be a comment"),
        ("x + 3\n//4*x", 2, "could be a comment"),
    ]);
}

#[test]
fn pari_and_maple() {
    reads_quietly(&[
        ("\\\\ a remark \\\\\n%12 = 1.0 E-5*x^2 + 0.E-38*x /* and\nmore */", "1/100000*x^2"),
        ("# C:\\\nf := .5e-1*gamma[1]^2:", "1/20*gamma[1]^2"),
        ("f(x, y) = x*y", "x*y"),
    ]);
    refuses(&[
        ("1 + x +\nO(x^3)", 2, "ends a series"),
        ("x^2 + 1 \\\\ + x", 1, "could be a comment"),
        ("x*%1 + 1", 1, "a label"),
        ("RootOf(_Z^2 + 1)*x", 1, "called as a function"),
        ("12\\\n34*x +\n)", 3, "found `)`"),
        ("x /* open\n+ 1", 1, "never closed"),
    ]);
}

#[test]
fn mathematica() {
    reads_quietly(&[
        ("2 x^2 y + 3 z", "2*x^2*y + 3*z"),
        ("Out[3]= 1/2 (1 + x) (1 - x) + x (1 + y)", "-1/2*x**2 + x*y + x + 1/2"),
        ("Out[3]//InputForm= (* a (* nested *) note *) x^2/(2 y)", "1/2*x^2*y^(-1)"),
        ("1.5`20.*^-3 x + 2.` y + 2*^3 + 5.*10^-1 z", "3/2000*x + 2*y + 1/2*z + 2000"),
        ("x1 x2 + 2 x2", "x1*x2 + 2*x2"),
        ("(1 + x)^2 // Expand", "x^2 + 2*x + 1"),
    ]);
    refuses(&[
        ("Sqrt[2] x", 1, "called as a function"),
        ("1 + x + O[x]^2", 1, "ends a series"),
        ("1 + #1^2 &", 1, "could be a comment"),
        ("1 + x // Sqrt", 1, "could be a comment"),
        ("1 + <<7>> + x^9", 1, "left out"),
    ]);
}

#[test]
fn maxima_and_form() {
    let report = "FORM 4.3 (Jan  4 2023) 64-bits     Run: Mon Jan  1 00:00:00 2024\n    \
        Local F = x^-2 + 1;\n    .end\n\n\
        Time =       0.00 sec    Generated terms =          2\n               \
        F         Terms in output =          2\n                         \
        Bytes used      =         64\n\n   F =\n       + x^-2 * ( 1 )\n       + 1\n      ;\n\n  \
        0.00 sec out of 0.00 sec\n";
    reads_quietly(&[
        ("(%i8) \n(%o8) (-(5*y^9)/3)+1.2b-1*x\n      -1.0b0\n", "3/25*x - 5/3*y^9 - 1"),
        ("p: x^2+1$", "x^2 + 1"),
        ("0.5b+1", "1/2*b + 1"),
        ("12\\\n   34*x", "1234*x"),
        (report, "1 + x^(-2)"),
    ]);
    refuses(&[
        ("%i*x + 1", 1, "not rational"),
        ("x+1.5b-1", 1, "could be a number"),
        ("(%o1)/R/ 1 + x + . . .", 1, "left out"),
        ("F =\n x;\nG =\n y;", 3, "one polynomial in each file"),
    ]);
}

#[test]
fn two_dimensional_displays_are_refused() {
    let cases = [
        ("   2\n1 x + 2 x + 3", 1),
        ("    2\n-1 x - 3", 1),
        ("(%i1)       2\n(%o1)    - x  + 1", 1),
        ("x\n-\n2", 2),
        ("(%i5)    3\n(%o5)    -\n         4", 2),
        ("  x\n- -\n  y", 2),
        ("x + 1\n-----\n  2", 2),
        ("x\n─\n2", 2),
        ("x  + x\n 2    1", 2),
    ];
    refuses(&cases.map(|(text, line)| (text, line, "two-dimensional display")));
    reads_quietly(&[("x^2\n-\n3*y", "x^2 - 3*y"), ("x +\n   5\n- y", "x - y + 5")]);
}

#[test]
fn no_product_is_guessed() {
    refuses(&[
        ("x + 1\ny + 1", 2, "a line break is no product"),
        ("(x + 1)\n(x + 2)", 2, "a line break is no product"),
        ("x + 1\ty + 1", 1, "write its `*`"),
        ("1 000 x", 1, "write its `*`"),
        ("sin x", 1, "write its `*`"),
        ("x + 1 mod p", 1, "plain integer"),
        ("result x*y", 1, "write its `*`"),
        ("f (x)", 1, "called as a function"),
        ("exp(1)*x", 1, "called as a function"),
        ("2x+sqrt(2)", 1, "called as a function"),
        ("Rational(1,2)*x", 1, "called as a function"),
        ("x^2 = 1", 1, "equation"),
    ]);
}

#[test]
fn the_short_notation_needs_evidence() {
    reads_quietly(&[
        ("1.5e-3x+2", "3/2000*x + 2"),
        ("1e-3x+2", "1/1000*x + 2"),
        ("2x_1+3x_2", "2*x_1 + 3*x_2"),
        ("1/2x+2e", "2*e + 1/2*x"),
        ("x^2y", "x^2*y"),
        ("2e3", "2000"),
    ]);
    refuses(&[
        ("2e3x", 1, "could be a number"),
        ("2e-3x+2", 1, "could be a number"),
        ("2x1+3x2", 1, "one variable or several"),
        ("2alpha+1", 1, "one variable or several"),
        ("0x10", 1, "one variable or several"),
    ]);
    let short = PolynomialReader::new().short_notation();
    assert_eq!(read_with(&short, &["2e3x"]).unwrap().polynomials()[0].to_string(), "2*e^3*x");
}

#[test]
fn each_file_has_its_own_notation() {
    assert_eq!(read(&["2x+1", "y1+y2"]), ("2*x + 1 | y1 + y2".into(), String::new()));
    assert_eq!(read(&["3x2y", "x^2"]), ("3*x^2*y | x^2".into(), String::new()));
    let (printed, warnings) = read(&["3x2y", "x2+y2"]);
    assert_eq!(printed, "3*x^2*y | x^2 + y^2");
    assert!(warnings.starts_with("q, line 1: `x2` is read in the short notation"), "{warnings}");
    for other in ["y1+y2", "x2*y", "2e3"] {
        let warnings = read(&["3x2y", other]).1;
        assert!(warnings.contains("another file is in the short notation"), "{other}: {warnings}");
    }
    let conflict = read_with(&PolynomialReader::new(), &["2x2+3x3", "x2*x3"]).unwrap_err();
    assert!(conflict.to_string().contains("one variable in another file"), "{conflict}");
}

#[test]
fn doubts_are_said_aloud() {
    for (text, expected, doubt) in [
        ("1 +\nI*x", "I*x + 1", "line 2: `I` is read as a plain variable"),
        ("i_*x", "i_*x", "plain variable"),
        ("(1+2j)·x", "2*j*x + x", "plain variable"),
        ("foo(3)*x", "foo(3)*x", "with an index"),
        ("x2+y2", "x2 + y2", "read as one variable"),
        ("1.5*x2+0.5*x", "1/2*x + 3/2*x2", "read as one variable"),
        ("x^2 + xy + y^2", "x^2 + xy + y^2", "read as one variable"),
        ("(a)*x2+3*y", "a*x2 + 3*y", "`x2` is read as one variable"),
        ("(1.500e+00)*xy+(2.000e+00)", "3/2*xy + 2", "`xy` is read as one variable"),
        ("2e3+5e2+1", "2501", "read as a number"),
        ("2x + y2", "2*x + y^2", "short notation"),
        ("3x2+2e3", "2*e^3 + 3*x^2", "with a variable `e`"),
        ("e^2+2e-1", "e^2 + 1/5", "read as a number"),
        ("x/2y", "1/2*x*y", "a divisor ends"),
        ("x + 1\n-x + 2", "3", "line 2: this line is read as more terms"),
        ("2\n- x  + 1", "-x + 3", "more terms"),
        ("x+1//a note", "x + 1", "left out as a comment"),
        ("x#1 + x#2", "x", "left out as a comment"),
        ("x+1 // f1", "x + 1", "left out as a comment"),
        ("alpha//beta", "alpha", "left out as a comment"),
    ] {
        let (printed, warnings) = read(&[text]);
        assert_eq!(printed, expected);
        assert!(warnings.contains(doubt), "{text:?}: {warnings}");
    }
}

#[test]
fn a_modulus_in_the_text_must_be_honoured() {
    for text in [
        "Mod(3, 7)*x",
        "Mod(3,7)*x",
        "Mod(10, 14)*x",
        "3 mod 7*x",
        "Poly(-4*x, x, modulus=7)",
        "Poly(3*x, x, domain='GF(7)[y]')",
    ] {
        let reading = read_with(&PolynomialReader::new().modulo(7), &[text]).unwrap();
        assert_eq!(reading.polynomials()[0].to_string(), "3*x");
        for reader in [PolynomialReader::new(), PolynomialReader::new().modulo(5)] {
            let error = read_with(&reader, &[text]).unwrap_err();
            assert_eq!(error.hint().unwrap().settings()[0].name(), "mod", "{error}");
        }
    }
    let reader = PolynomialReader::new().modulo(7);
    for text in ["Mod(x, x^2 + 1)", "x^Mod(3, 7)", "((x + 7)^2 - x^2)/7"] {
        assert_eq!(read_with(&reader, &[text]).unwrap_err().kind(), ErrorKind::Invalid);
    }
    // The divisor is 14, which has no inverse modulo 12 though its residue divides 4.
    assert!(read_with(&PolynomialReader::new().modulo(12), &["4/((x+2)*(x+7)-x^2-9*x)"]).is_err());
}

#[test]
fn what_is_printed_reads_back_the_same() {
    const PIECES: &str = "x|y|e|E|I|b|x2|e5|x_1|x₁|x(1)|a[1, 2]|mod|O|α|0|1|2|12|1.5|2e3|1.0b0|+|-|+|-\
        |*|*|/|//|^|**|²|⁻¹|(|)|(|)| | |\n|\\\n|#|;|,|=|*^|`|.|(*|*)|Mod(|Poly(|(%o1)|:|\\\\";
    let pieces: Vec<_> = PIECES.split('|').collect();
    let rounds = 30_000;
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let mut accepted = 0;
    for round in 0..rounds {
        let len = rng.random_range(1..9);
        let text: String = (0..len).map(|_| *pieces.choose(&mut rng).unwrap()).collect();
        let reader = PolynomialReader::new().options(Options::new().max_memory(1 << 15).threads(1));
        let reader = match round % 8 {
            0 => reader.short_notation(),
            1 => reader.modulo(12),
            _ => reader,
        };
        let Ok(reading) = read_with(&reader, &[&text]) else { continue };
        let polynomial = &reading.polynomials()[0];
        assert_eq!(
            polynomial.to_string().parse::<Polynomial>().as_ref(),
            Ok(polynomial),
            "{text:?}"
        );
        accepted += 1;
    }
    assert!(accepted > rounds / 20, "{accepted}");
}
