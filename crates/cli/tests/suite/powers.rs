//! `power`, and the commands that take many files.

use super::Folder;

const METHODS: &[&str] = &["auto", "direct", "dense", "reduce"];

#[test]
fn a_power_takes_the_options_of_a_convolution() {
    for (arguments, file, rows) in [
        ("3", "0,1\n10,-1\n", "0,1 10,-3 20,3 30,-1"),
        ("3", "0,0.5\n0.5,0.5\n", "0,0.125 0.5,0.375 1,0.375 1.5,0.125"),
        ("0", "4,5,0.5\n", "0,0,1"),
        ("0", "", "0,1"),
        ("5", "", ""),
        ("3 --xor", "1,1\n2,1\n", "1,4 2,4"),
        ("3 --cyclic 1.5", "0,1\n0.5,1\n", "0,2 0.5,3 1,3"),
        ("3 --mod 5", "0,1/2\n1,1\n", "0,2 1,2 2,4 3,1"),
        ("1099511627776 --mod 2", "0,1\n1,1\n", "0,1 1099511627776,1"),
        ("2 --points", "0,0\n1,2\n", "0,0,1 1,2,2 2,4,1"),
        ("3 --dense", "0\n1\n0.5\n0\n", "0 0 0 1 1.5 0.75 0.125 0 0 0"),
        ("0 --dense", "2\n3\n", "1"),
        ("0 --dense", "", "1"),
        ("2 --dense", "", ""),
        ("2 --dense --xor", "1\n0\n1\n", "2 0 2 0"),
        ("5 --dense --cyclic 3", "0\n1\n", "0 0 1"),
    ] {
        Folder::with(&[file]).check(&format!("power a {arguments}"), METHODS, rows);
    }
}

#[test]
fn unsound_and_hopeless_powers_are_refused() {
    let folder = Folder::with(&["0,1\n1,1\n", "0,0.1\n", "1\n1\n"]);
    folder.refuses("power a -1", 2, "negative");
    folder.refuses("power a 1.5", 2, "1.5");
    folder.refuses("power a 18446744073709551616", 3, "2^64");
    folder.refuses("power a 1000000000", 3, "--max-memory");
    folder.refuses("power b 1000000000", 3, "denominator");
    folder.refuses("power c 4294967296 --dense --mod 2", 3, "--dense");
}

#[test]
fn three_files_combine() {
    for (arguments, files, rows) in [
        ("convolve a b c", ["0,1\n1,1\n", "0,1\n1,-1\n", "0.5,0.1\n"], "0.5,0.1 2.5,-0.1"),
        ("convolve a b c --skip-rows 0,1,2", ["1,2\n", "9,9\n1,3\n", "8,8\n7,7\n1,5\n"], "3,30"),
        ("convolve a b c --xor --mod 7", ["1,2\n", "3,3\n", "6,5\n"], "4,2"),
        ("convolve a b c --dense", ["1\n1\n", "1\n-1\n", "0.5\n0\n"], "0.5 0 -0.5 0"),
        ("convolve a b a c", ["1,2\n", "", "1,2\n"], ""),
        ("sumset a b c", ["0\n1\n", "0\n1\n", "0.5\n"], "0.5 1.5 2.5"),
        ("sumset a b c --xor", ["0\n1\n", "0\n1\n", "4\n"], "4 5"),
        ("multiply a b c a", ["x/2", "y^2 + 1", "y^2 - 1"], "1/4*x^2*y^4 - 1/4*x^2"),
    ] {
        Folder::with(&files).check(arguments, METHODS, rows);
    }
    let folder = Folder::with(&["1,2\n", "1,2,3\n"]);
    folder.refuses("convolve a a a --skip-rows 0,0", 2, "needs 1 or 3");
    folder.refuses("convolve a a b", 2, "index columns");
    folder.refuses("convolve a", 2, "required");
}

#[test]
fn thousands_of_factors_in_a_row_are_quick() {
    let factors: Vec<_> = (1..8009).map(|root| format!("(x-{root})")).collect();
    let folder = Folder::with(&[&factors.join("*"), "x^0"]);
    folder.check("multiply a b --mod 8009", &["auto"], "x^8008 + 8008");
}

#[test]
fn a_power_in_text_knows_the_characteristic() {
    let folder = Folder::with(&["(x+y+z+1)^2401", "1"]);
    folder.check("multiply a b --mod 7 --max-memory 1M", &["auto"], "x^2401 + y^2401 + z^2401 + 1");
}
