//! Whatever ends a run, its checkpoint resumes to the right answer or is refused.

use arithzeta_tests::program::{Folder, claims, root, run};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

const SWEEP: &str = "zeta y^2=x^5+3x^2+x+1 --primes ..4000 --json --threads 1 --algorithm linear";
const SHORT: &str = "zeta y^2=x^5+3x^2+x+1 --primes ..60 --json";
/// One job for each engine that saves states.
const LONG: [&str; 4] = [
    "zeta x^4+2x^3*y-y^4+3x*y*z^2+y*z^3-5z^4 -p 100003 --json --threads 1 --algorithm linear",
    "zeta y^2=x^5+3x^2+x+1 -p 500009 --json --threads 1 --algorithm linear",
    "zeta y^2=x^5+3x^2+x+1 -p 10000019 --json --threads 1 --algorithm sqrt",
    "count x^4+y^3+x*y*z^3+z+1 -p 1009 --json --threads 1 --algorithm enumerate",
];

fn saving(job: &str) -> String {
    format!("{job} --checkpoint state")
}

/// Starts a job, and returns once its checkpoint exists.
fn start(folder: &Folder, job: &str) -> Child {
    let mut child = folder.command(&saving(job)).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while folder.path("state").metadata().map_or(0, |about| about.len()) == 0 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(2));
    }
    child
}

#[test]
fn signals_at_random_moments_never_change_the_answer() {
    let mut rng = fastrand::Rng::with_seed(1);
    for job in LONG.into_iter().chain([SWEEP]) {
        let (folder, mut saved) = (Folder::default(), 0);
        for signal in ["-INT", "-KILL", "-TERM", "-KILL"] {
            let mut child = start(&folder, job);
            std::thread::sleep(Duration::from_millis(rng.u64(60..200)));
            Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap();
            assert!(matches!(child.wait().unwrap().code(), None | Some(0 | 130)), "{job}");
            saved = saved.max(folder.read("state").len());
        }
        assert!(saved > 56, "{job} saved nothing");
        assert_eq!(claims(&folder.run(&saving(job)).results()), claims(&run(job).results()), "{job}");
    }
}

#[test]
fn a_flipped_bit_a_lost_end_or_another_job_is_refused_and_left_alone() {
    let (folder, mut rng) = (Folder::default(), fastrand::Rng::with_seed(2));
    let (answers, good) = (folder.run(&saving(SHORT)).text(), folder.read("state"));
    for round in 0..90 {
        let mut bad = good.clone();
        match round {
            0..56 => bad[round] ^= 1 << rng.u8(..8),
            56..80 => bad[rng.usize(..good.len())] ^= 1 << rng.u8(..8),
            _ => bad.truncate(rng.usize(1..good.len())),
        }
        folder.write("state", &bad);
        assert!(folder.run(&saving(SHORT)).expect(2, "damaged").out.is_empty() && folder.read("state") == bad);
    }
    // Bytes after the last save are what a crash leaves.
    folder.write("state", [&good[..], b"half an entry"].concat());
    assert_eq!(folder.run(&saving(SHORT)).text(), answers);
    let before = folder.read("state");
    folder.run(&saving(&SHORT.replace("3x", "4x"))).expect(2, "another job");
    assert_eq!(folder.read("state"), before);
}

#[test]
fn a_full_disk_or_a_closed_pipe_leaves_a_checkpoint_that_resumes() {
    let (job, expected) =
        (saving(SWEEP).replace("..4000", "..1500"), run(&SWEEP.replace("..4000", "..1500")).results());
    // A limit on the size of files fails a write just as a full disk does.
    let folder = Folder::default();
    folder.shell(&format!("trap '' XFSZ; ulimit -f 40; arithzeta {job} >/dev/null")).expect(3, "last save is intact");
    assert_eq!(claims(&folder.run(&job).results()), claims(&expected));

    let folder = Folder::default();
    assert!(folder.shell(&format!("arithzeta {job} | head -n 1")).err.is_empty() && folder.read("state").len() > 500);
    assert_eq!(claims(&folder.run(&job).results()), claims(&expected));
}

#[test]
fn files_of_format_1_still_open() {
    let (folder, stored) =
        (Folder::default(), |name: &str| std::fs::read(root().join("tests/stored").join(name)).unwrap());
    for (name, job) in [("sweep.checkpoint", SHORT), ("rows.checkpoint", LONG[0])] {
        folder.write("state", stored(name));
        assert_eq!(claims(&folder.run(&saving(job)).results()), claims(&run(job).results()));
    }
    for name in ["results.jsonl", "sweep.lpdata"] {
        folder.write(name, stored(name));
        folder.run(&format!("verify {name}")).expect(0, "confirmed");
    }
}
