//! Timing contenders side by side, and printing the rows.

use std::time::{Duration, Instant};

use anyhow::Result;
use clipspace::Counts;

const LEAST_ROUNDS: usize = 7;
const LEAST_TIME: Duration = Duration::from_millis(1500);

/// Does the work once, and says how many milliseconds it took.
pub type Contender<'a> = &'a mut dyn FnMut() -> Result<f64>;

/// The best time of each. They take turns, so that a busy spell slows all alike.
pub fn race<const N: usize>(mut contenders: [Contender; N]) -> Result<[f64; N]> {
    let (mut best, start) = ([f64::INFINITY; N], Instant::now());
    let mut rounds = 0;
    while rounds < LEAST_ROUNDS || start.elapsed() < LEAST_TIME {
        for (best, contender) in best.iter_mut().zip(&mut contenders) {
            *best = best.min(contender()?);
        }
        rounds += 1;
    }
    Ok(best)
}

pub fn milliseconds<T>(work: impl FnOnce() -> Result<T>) -> Result<f64> {
    let start = Instant::now();
    let outcome = std::hint::black_box(work()?);
    let elapsed = start.elapsed();
    drop(outcome);
    Ok(elapsed.as_secs_f64() * 1e3)
}

/// A bound on our figure as a multiple of the other.
#[derive(Clone, Copy)]
pub enum Target {
    None,
    AtMost(f64),
    Faster(f64),
}

pub fn print_header() {
    println!("| Path | Work | clipspace | Beside | Its figure | Ratio | Target |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
}

pub fn print_times(names: [&str; 3], figures: [f64; 2], target: Target) {
    print_row(names, figures, "ms", target);
}

pub fn print_sizes(names: [&str; 3], bytes: [f64; 2], target: Target) {
    print_row(names, bytes.map(|bytes| bytes / 1e6), "MB", target);
}

pub fn print_triangles(names: [&str; 3], counts: [f64; 2], target: Target) {
    print_row(names, counts, "triangles", target);
}

fn print_row(
    [path, work, beside]: [&str; 3],
    [ours, theirs]: [f64; 2],
    unit: &str,
    target: Target,
) {
    let ratio = match (ours < theirs, unit) {
        (true, "ms") if !matches!(target, Target::AtMost(..=1.0)) => {
            format!("{:.2}x faster", theirs / ours)
        }
        _ => format!("{:.2}x as much", ours / theirs),
    };
    let verdict = |is_met| if is_met { "met" } else { "**missed**" };
    let target = match target {
        Target::None => String::new(),
        Target::AtMost(most) => format!("at most {most}x: {}", verdict(ours <= most * theirs)),
        Target::Faster(least) => format!("{least}x faster: {}", verdict(ours * least <= theirs)),
    };
    let [ours, theirs] = [ours, theirs].map(|figure| {
        let decimals = usize::from(figure < 100.0) + usize::from(figure < 10.0);
        format!("{figure:.decimals$} {unit}")
    });
    println!("| {path} | {work} | {ours} | {beside} | {theirs} | {ratio} | {target} |");
}

/// How often the floats were not enough.
pub fn exact_share(path: &str, work: &str, counts: Counts, new_vertices: usize) -> Option<String> {
    let percent = |part: u64, whole: u64| 100.0 * part as f64 / whole.max(1) as f64;
    (counts.queued > 0).then(|| {
        format!(
            "{path}, {work}: the exact path took {:.2}% of {} queued primitives and {:.2}% of \
             {new_vertices} new vertices",
            percent(counts.exact_pieces, counts.queued),
            counts.queued,
            percent(counts.exact_vertices, new_vertices as u64),
        )
    })
}
