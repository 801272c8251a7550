//! A part of a job on files is the whole result's rows that pass, in the same bytes.

use std::error::Error;

use lacunary_formats::{
    Contents, Inputs, Operation, Polynomial, PolynomialProduct, PolynomialReader, Rational,
    Selection, Source, TableReader,
};
use lacunary_sparse::{Int, Options};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

type Fault = Box<dyn Error + Send + Sync>;

/// Every index and bound in these tests is a multiple of one over this.
const UNIT: i64 = 60;

fn source(text: &str) -> Source {
    Source::from_bytes("t", text.into()).unwrap()
}

fn print(contents: Contents, files: &[String], operation: &Operation, part: &Selection) -> String {
    let options = Options::new();
    let mut inputs = Inputs::new(contents, &options, |_| {});
    for file in files {
        inputs.add(source(file), &TableReader::new().delimiter(',')).unwrap();
    }
    let calculation = inputs.into_calculation(operation, part).unwrap();
    let mut text = Vec::new();
    calculation.stream(&options, |rows| Ok::<(), Fault>(rows.write(&mut text)?)).unwrap();
    String::from_utf8(text).unwrap()
}

fn in_units(cell: &str) -> i64 {
    let number: Rational = cell.parse().unwrap();
    i64::try_from(&(number.numerator() * &Int::from(UNIT)).floor(number.denominator())).unwrap()
}

/// A degree and a box, with bounds in multiples of 1/`UNIT`.
#[derive(Debug)]
struct Tests {
    degree: Option<(i64, Vec<i64>)>,
    ranges: Vec<[Option<i64>; 2]>,
}

impl Tests {
    fn random(rng: &mut ChaCha8Rng, dims: usize, reach: i64) -> Self {
        let bound = reach * UNIT;
        let weights = (0..dims).map(|_| rng.random_range(-2..=3)).collect();
        let degree = Some((rng.random_range(-bound..=2 * bound), weights));
        let mut ranges = Vec::new();
        for _ in 0..dims {
            let least = rng.random_range(-bound..=bound / 2);
            let most = least + rng.random_range(0..=2 * bound);
            ranges.push([least, most].map(|end| rng.random_bool(0.35).then_some(end)));
        }
        Self { degree: degree.filter(|_| rng.random_bool(0.6)), ranges }
    }

    fn selection(&self) -> Selection {
        let ranges = self.ranges.iter().map(|range| {
            range.map(|end| end.map(|end| format!("{end}/{UNIT}")).unwrap_or_default()).join(":")
        });
        let boxed =
            Selection::whole().within(ranges.collect::<Vec<_>>().join(",").parse().unwrap());
        let Some((most, weights)) = &self.degree else { return boxed };
        let weights: Vec<_> = weights.iter().map(i64::to_string).collect();
        boxed.max_degree(
            format!("{most}/{UNIT}").parse().unwrap(),
            weights.join(",").parse().unwrap(),
        )
    }

    fn pass(&self, index: &[i64]) -> bool {
        let is_inside = self.ranges.iter().zip(index).all(|([least, most], x)| {
            least.is_none_or(|least| least <= *x) && most.is_none_or(|most| *x <= most)
        });
        is_inside
            && self.degree.as_ref().is_none_or(|(most, weights)| {
                weights.iter().zip(index).map(|(weight, x)| weight * x).sum::<i64>() <= *most
            })
    }
}

fn random_file(rng: &mut ChaCha8Rng, dims: usize, has_values: bool) -> String {
    let mut text = String::new();
    let denominators: Vec<i64> = (0..dims).map(|_| *[1, 1, 2, 3, 5].choose(rng).unwrap()).collect();
    for _ in 0..rng.random_range(1..7) {
        let mut cells: Vec<String> =
            denominators.iter().map(|unit| format!("{}/{unit}", rng.random_range(-3..6))).collect();
        if has_values {
            cells.push(format!("{}/{}", rng.random_range(-5..6), rng.random_range(1..5)));
        }
        text += &(cells.join(",") + "\n");
    }
    text
}

fn random_operation(rng: &mut ChaCha8Rng) -> (Operation, usize) {
    match rng.random_range(0..3) {
        0 => (Operation::Convolution, rng.random_range(2..4)),
        1 => (Operation::Correlation, 2),
        _ => (Operation::Power(rng.random_range(0..5).into()), 1),
    }
}

fn check_part(
    contents: Contents,
    files: &[String],
    operation: &Operation,
    tests: &Tests,
    expected: &str,
) {
    let part = tests.selection();
    assert_eq!(
        print(contents, files, operation, &part),
        expected,
        "{files:?} {operation:?} {tests:?}"
    );
    let shards =
        (0..3).map(|number| print(contents, files, operation, &part.clone().shard(number, 3)));
    assert_eq!(shards.collect::<String>(), expected, "{files:?} {operation:?} {tests:?}");
}

fn passing_rows(whole: &str, tests: &Tests) -> String {
    let rows = whole.split_inclusive('\n').filter(|row| {
        tests.pass(&row.split(',').take(tests.ranges.len()).map(in_units).collect::<Vec<_>>())
    });
    rows.collect()
}

#[test]
fn a_part_of_a_table_is_the_rows_that_pass() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut proper_parts = 0;
    for round in 0..400 {
        let is_sumset = round % 4 == 0;
        let contents = if is_sumset { Contents::Points } else { Contents::Terms };
        let (operation, count) =
            if is_sumset { (Operation::Sumset, 3) } else { random_operation(&mut rng) };
        let dims = rng.random_range(1..4);
        let files: Vec<_> = (0..count).map(|_| random_file(&mut rng, dims, !is_sumset)).collect();
        let tests = Tests::random(&mut rng, dims, 4);
        let whole = print(contents, &files, &operation, &Selection::whole());
        let expected = passing_rows(&whole, &tests);
        proper_parts += usize::from(!expected.is_empty() && expected != whole);
        check_part(contents, &files, &operation, &tests, &expected);
    }
    assert!(proper_parts > 100, "{proper_parts}");
}

#[test]
fn a_part_of_a_list_is_the_lines_whose_positions_pass() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for _ in 0..200 {
        let (operation, count) = random_operation(&mut rng);
        let mut files = Vec::new();
        for _ in 0..count {
            let values = (0..rng.random_range(1..7))
                .map(|_| ["0\n", "0\n", "1\n", "-0.5\n"].choose(&mut rng));
            files.push(values.flatten().copied().collect::<String>());
        }
        let start = if operation == Operation::Correlation {
            1 - files[1].lines().count() as i64
        } else {
            0
        };
        let tests = Tests::random(&mut rng, 1, 6);
        let whole = print(Contents::List, &files, &operation, &Selection::whole());
        let lines = whole.split_inclusive('\n').zip(start..);
        let expected: String =
            lines.filter(|(_, at)| tests.pass(&[at * UNIT])).map(|(line, _)| line).collect();
        check_part(Contents::List, &files, &operation, &tests, &expected);
    }
}

#[test]
fn the_ends_of_a_long_power_of_fractions_are_right() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let power = Operation::Power(40.into());
    for base in [
        "0,1\n0.5,1/1000000007\n1.5,-2/3\n",
        "0,-1\n1,5/999999999\n2,3\n",
        "0,2/3\n2,1/1000000007\n4,-7/2\n",
        "0,0,1\n0,1,-2\n1,0,1/1000000007\n",
    ] {
        let files = [base.to_owned()];
        let dims = base.lines().next().unwrap().matches(',').count();
        let whole = print(Contents::Terms, &files, &power, &Selection::whole());
        let top = in_units(whole.lines().last().unwrap().split(',').next().unwrap());
        for round in 0..12 {
            let mut tests = Tests::random(&mut rng, dims, 4);
            tests.ranges[0] = match round % 3 {
                0 => [None, Some(rng.random_range(-UNIT..5 * UNIT))],
                1 => [Some(top - rng.random_range(-UNIT..5 * UNIT)), None],
                _ => tests.ranges[0],
            };
            check_part(Contents::Terms, &files, &power, &tests, &passing_rows(&whole, &tests));
        }
    }
}

fn random_expression(rng: &mut ChaCha8Rng, depth: u32) -> String {
    if depth == 0 {
        let [x, y] = [rng.random_range(-2..3), rng.random_range(-1..3)];
        return format!("{}/{}*x^({x})*y^({y})", rng.random_range(0..4), rng.random_range(1..4));
    }
    let left = random_expression(rng, depth - 1);
    let right_depth = rng.random_range(0..depth);
    let right = random_expression(rng, right_depth);
    match rng.random_range(0..8) {
        0 | 1 => format!("({left})*({right})"),
        2 => format!("({left} + {right})^{}", rng.random_range(0..4)),
        3 => format!("{left} - ({right})^2"),
        4 => format!("({left})/((x + y)^2 - x^2 - y^2)"),
        5 => format!("({left})^((x + 1)*(1 - x) + x^2)*((y + 1)^2 - 2*y - 1)^(-1)"),
        _ => format!("{left} + {right}"),
    }
}

fn product(texts: &[Source], modulus: Option<i64>, part: &Selection) -> Polynomial {
    let mut reader = PolynomialReader::new().for_part(part.clone());
    if let Some(modulus) = modulus {
        reader = reader.modulo(modulus);
    }
    let reading = reader.read_all(texts).unwrap();
    let mut job = PolynomialProduct::new(reading.polynomials()).part(part.clone());
    if let Some(modulus) = modulus {
        job = job.modulo(modulus);
    }
    job.run(&Options::new()).unwrap().0
}

/// Each term's exponents and coefficient.
fn terms(polynomial: &Polynomial) -> Vec<(Vec<i64>, Rational)> {
    let terms = polynomial.terms().iter().map(|(index, value)| {
        let index = index.to_vec::<i64>().unwrap().iter().map(|x| x * UNIT).collect();
        (index, format!("{value}/{}", polynomial.denominator()).parse().unwrap())
    });
    terms.collect()
}

#[test]
fn a_part_of_polynomial_text_is_the_terms_that_pass() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let mut proper_parts = 0;
    for round in 0..500 {
        let texts = [4, 2].map(|depth| random_expression(&mut rng, depth));
        let sources = texts.each_ref().map(|text| source(text));
        let modulus = (round % 3 == 0).then_some(7);
        let tests = Tests::random(&mut rng, 2, 4);
        let whole = terms(&product(&sources, modulus, &Selection::whole()));
        let expected: Vec<_> =
            whole.iter().filter(|(index, _)| tests.pass(index)).cloned().collect();
        proper_parts += usize::from(!expected.is_empty() && expected != whole);
        assert_eq!(
            terms(&product(&sources, modulus, &tests.selection())),
            expected,
            "{texts:?} {tests:?}"
        );
    }
    assert!(proper_parts > 100, "{proper_parts}");
}

#[test]
fn lowest_terms_that_cancel_leave_a_long_power_right() {
    for text in [
        "(((1 + x)^5 - 1)/x)^20",
        "(((1 + x^3)^2 - 1)/x^4 + 2)^17",
        "((1 + x)^2 - x^2 - 2*x - 1)^16 + 1",
    ] {
        let sources = [source(text), source("(1 + x)^30")];
        let whole = terms(&product(&sources, None, &Selection::whole()));
        for most in [-18, -15, 0, 3] {
            let tests = Tests { degree: Some((most * UNIT, vec![1])), ranges: vec![[None; 2]] };
            let expected: Vec<_> =
                whole.iter().filter(|(index, _)| tests.pass(index)).cloned().collect();
            assert_eq!(terms(&product(&sources, None, &tests.selection())), expected, "{text}");
        }
    }
}

#[test]
fn the_deepest_nesting_of_deferred_work_fits_the_stack() {
    let depth = 490;
    let text = format!("{}x + 1{}", "(".repeat(depth), ")^1*(1 + x) + x".repeat(depth));
    let low = Selection::whole().within(":1".parse().unwrap());
    assert_eq!(product(&[source(&text)], None, &low).to_string(), "981*x + 1");
}
