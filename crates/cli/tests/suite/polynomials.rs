//! `multiply` and `divide`.

use super::Folder;

const PRODUCT_METHODS: &[&str] = &["auto", "direct", "dense", "reduce"];

#[test]
fn other_systems_multiply() {
    for (arguments, files, product) in [
        ("multiply a b", ["x^2 - 3//4*x*y + 5", "1"], "x^2 - 3/4*x*y + 5"),
        ("multiply a b", ["2x+1", "y1+y2"], "2*x*y1 + 2*x*y2 + y1 + y2"),
        ("multiply a a --mod 7", ["Mod(3, 7)*x", ""], "2*x**2"),
        ("multiply a b --short-notation", ["x2", "xy"], "x^3*y"),
    ] {
        Folder::with(&files).check(arguments, PRODUCT_METHODS, product);
    }
}

#[test]
fn hints_name_flags() {
    let folder = Folder::with(&["Mod(3, 7)*x", "2xy + x^2", "I*x"]);
    folder.refuses("multiply a a", 2, "--mod 7");
    folder.refuses("multiply b b", 2, "--short-notation");
    let (status, product, warning) = folder.run("multiply c c");
    assert_eq!((status, &product[..]), (0, "I**2*x**2\n"));
    assert!(warning.starts_with("warning: c, line 1: `I`"), "{warning}");
}

#[test]
fn statistics_cover_the_products_in_the_text() {
    let folder = Folder::with(&["(x^9+x^4+1)*(x^7+x^2-1)", "x^16+x^11-x^9+x^7", "1"]);
    let rounds = |file: &str| -> u32 {
        let stats = folder.run(&format!("multiply {file} c --method reduce --seed 1 --stats")).2;
        stats.split(r#""rounds":"#).nth(1).unwrap().split(',').next().unwrap().parse().unwrap()
    };
    assert!(rounds("a") > rounds("b"));
    folder.write("a", "(x^(10^15)+x+1)*(x^(10^14)+x+1)");
    folder.refuses("divide a c --mod 7 --method dense", 3, "a, line 1");
}

#[test]
fn a_hopeless_product_has_status_3() {
    let factors: Vec<_> = (0..40).map(|k| format!("(1+x{k})")).collect();
    Folder::with(&[&factors.join("*"), "1"]).refuses("multiply a b", 3, "--max-memory");
}

#[test]
fn division_is_sparse() {
    let folder = Folder::with(&["x^20000000+1", "x^10000000+1"]);
    let arguments = "divide a b --mod 13 --max-memory 1M";
    folder.check(arguments, &["auto", "direct"], "x^10000000 + 12 2");
    folder.refuses(&format!("{arguments} --method dense"), 3, "--max-memory");
}

#[test]
fn unsound_divisions_are_refused() {
    let folder = Folder::with(&["x + 1", "7*y", "1/x"]);
    folder.refuses("divide a b --mod 7", 2, "division by zero");
    folder.refuses("divide a b --mod 5", 2, "`x` and `y`");
    folder.refuses("divide c a --mod 5", 2, "negative exponent");
    folder.refuses("divide a a --mod 6", 2, "not prime");
    folder.refuses("divide a a --mod 18446744073709551629", 3, "below 2^64");
    folder.refuses("divide a a --mod 5 --method reduce", 2, "--method direct");
}
