//! Timing some work, and finding the constants that explain the times.

use std::hint::black_box;
use std::time::Instant;

/// Each piece of work is timed this often. Other programs can only add to a time, so the least counts.
const REPEATS: usize = 7;
const FITTING_ROUNDS: usize = 20_000;

/// The least nanoseconds that `work` takes.
pub fn nanos<T>(mut work: impl FnMut() -> T) -> f64 {
    let once = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_nanos() as f64
    };
    (0..REPEATS).map(once).fold(f64::INFINITY, f64::min)
}

/// Times, each of which the model takes to be a sum of `N` counts, each multiplied by its constant.
pub struct Samples<const N: usize> {
    /// The counts of each sample divided by its time, so that short and long ones weigh the same.
    rates: Vec<[f64; N]>,
}

impl<const N: usize> Samples<N> {
    pub fn new() -> Self {
        Samples { rates: Vec::new() }
    }

    pub fn push(&mut self, counts: [f64; N], nanos: f64) {
        self.rates.push(counts.map(|count| count / nanos));
    }

    /// The constants, none below zero, with the least squared relative error. They are found by coordinate descent.
    pub fn fit(&self) -> [f64; N] {
        assert!(self.rates.len() >= N, "fewer samples than constants");
        let mut constants = [0.0; N];
        for term in (0..N).cycle().take(N * FITTING_ROUNDS) {
            let slope: f64 = self.rates.iter().map(|rates| rates[term] * error(rates, &constants)).sum();
            let curvature: f64 = self.rates.iter().map(|rates| rates[term] * rates[term]).sum();
            constants[term] = (constants[term] - slope / curvature).max(0.0);
        }
        constants
    }

    /// Prints each named constant beside its fresh value, and how well both predict the times.
    pub fn print(&self, title: &str, constants: [(&str, f64); N]) {
        let fresh = self.fit();
        println!("{title}");
        for ((name, in_use), fresh) in constants.iter().zip(fresh) {
            println!("  {name:24} {in_use:8.2} {fresh:8.2}");
        }
        let error_in_use = self.mean_error(&constants.map(|(_, value)| value));
        let fresh_error = self.mean_error(&fresh);
        println!("  {:24} {:7.0}% {:7.0}%", "mean error", 100.0 * error_in_use, 100.0 * fresh_error);
    }

    fn mean_error(&self, constants: &[f64; N]) -> f64 {
        self.rates.iter().map(|rates| error(rates, constants).abs()).sum::<f64>() / self.rates.len() as f64
    }
}

/// By what share the predicted time of a sample is too long.
fn error<const N: usize>(rates: &[f64; N], constants: &[f64; N]) -> f64 {
    rates.iter().zip(constants).map(|(rate, constant)| rate * constant).sum::<f64>() - 1.0
}
