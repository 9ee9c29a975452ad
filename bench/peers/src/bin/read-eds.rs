//! Prints the shortest times, in seconds, in which odgen and canopen-host read an EDS: `read-eds FILE`.

use std::hint::black_box;
use std::path::PathBuf;
use std::time::Instant;

fn seconds<T>(job: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    drop(black_box(job()));
    start.elapsed().as_secs_f64()
}

fn main() {
    let path = PathBuf::from(std::env::args().nth(1).expect("a file"));
    let (mut ours, mut theirs) = (f64::MAX, f64::MAX);
    // In turns, so that a busy machine slows both alike.
    for _ in 0..200 {
        ours = ours.min(seconds(|| {
            odgen::internal::open(&path, None).expect("odgen reads it")
        }));
        theirs = theirs.min(seconds(|| {
            canopen_host::eds::Eds::from_file(&path).expect("the peer reads it")
        }));
    }
    println!("{ours} {theirs}");
}
