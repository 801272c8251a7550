//! The table of shards: the slowest and the largest of eight, as shares of the whole product.

use lacunary::{Options, Part, Product};
use lacunary_benches::{Kind, Workload};

use crate::arguments::{Arguments, Outcome};
use crate::timing::{best_of, figure, peak_megabytes};

const SHARDS: u64 = 8;
const WORKLOADS: [&str; 5] = ["scattered", "progression", "pearce12", "fateman30", "xor-scattered"];

pub fn print_table(arguments: &Arguments) -> Outcome {
    let mut names =
        WORKLOADS.iter().filter(|name| arguments.wants(&format!("shards-{name}"))).peekable();
    if names.peek().is_some() {
        println!(
            "\n| workload | whole, s | slowest shard | quickest shard | whole, MB | largest shard |"
        );
        println!("| --- | --- | --- | --- | --- | --- |");
    }
    names.try_for_each(|name| print_row(name, arguments))
}

fn print_row(name: &str, arguments: &Arguments) -> Outcome {
    let workload = Workload::named(name, arguments.seed).ok_or("no such workload")?;
    let mut job = Product::new(&workload.inputs[0], &workload.inputs[1]);
    if workload.kind == Kind::Xor {
        job = job.xor();
    }
    let options = Options::new().threads(1);
    let whole_megabytes = peak_megabytes(|| job.run(&options)).unwrap_or(f64::NAN);
    let (whole, whole_seconds) = best_of(|| job.run(&options));
    let (whole, _) = whole?;
    let mut joined = 0;
    let mut seconds = Vec::new();
    let mut megabytes = 0.0_f64;
    for number in 0..SHARDS {
        let job = job.clone().part(Part::whole().shard(number, SHARDS));
        megabytes = megabytes.max(peak_megabytes(|| job.run(&options)).unwrap_or(f64::NAN));
        let (shard, own_seconds) = best_of(|| job.run(&options));
        let (shard, _) = shard?;
        if !shard.terms().eq(whole.terms().skip(joined).take(shard.len())) {
            return Err(format!("{name}: shard {number} differs from the whole").into());
        }
        joined += shard.len();
        seconds.push(own_seconds);
    }
    if joined < whole.len() {
        return Err(format!("{name}: the shards miss some terms").into());
    }
    seconds.sort_by(f64::total_cmp);
    let [slowest, quickest] =
        [seconds[seconds.len() - 1], seconds[0]].map(|own| own / whole_seconds);
    let largest = megabytes / whole_megabytes;
    let whole_seconds = figure(whole_seconds);
    println!(
        "| {name} | {whole_seconds} | {slowest:.2} | {quickest:.2} | {whole_megabytes:.0} | {largest:.2} |"
    );
    Ok(())
}
