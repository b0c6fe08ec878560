//! Whatever ends a run, its checkpoint resumes to the right answer or is refused.

use arithzeta_tests::program::{Folder, claims, root, run};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

const SWEEP: &str = "zeta y^2=x^5+3x^2+x+1 --primes ..4000 --json --threads 1 --algorithm linear";
const SHORT: &str = "zeta y^2=x^5+3x^2+x+1 --primes ..60 --json";
const QUARTIC: &str = "x^4+2x^3*y-y^4+3x*y*z^2+y*z^3-5z^4";
/// Jobs that no machine finishes while a test waits: in the recurrence, in enumeration and in the analysis.
const ENDLESS: [&str; 3] = [
    "zeta y^2=x^5+3x^2+x+1 -p 100000000003 --algorithm linear",
    "count x^4+y^3+x*y*z^3+z+1 -p 1000003 --algorithm enumerate",
    "zeta x^29999+x^7+3x+1 -p 1000003",
];
/// The bytes of a checkpoint's header, and where it has the length of the log that has been saved.
const HEADER: usize = 56;
const LOG_LENGTH: std::ops::Range<usize> = 32..40;

fn saving(job: &str) -> String {
    format!("{job} --checkpoint state")
}

fn header(folder: &Folder) -> Vec<u8> {
    let mut header = vec![0; HEADER];
    std::fs::File::open(folder.path("state"))
        .and_then(|mut file| std::io::Read::read_exact(&mut file, &mut header))
        .ok();
    header
}

fn signal(child: &Child, name: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success());
}

#[test]
#[ignore = "takes seconds, so it is left to .ci/run"]
fn a_run_that_has_saved_stops_on_a_signal_and_goes_on_saving_when_it_is_resumed() {
    let stop_twice = |job: &str| {
        let folder = Folder::default();
        for (name, status) in [("KILL", None), ("TERM", Some(130))] {
            let (before, mut command) =
                (header(&folder), folder.command(&saving(&format!("{job} --threads 1 --time-limit none"))));
            let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
            while [before[LOG_LENGTH].to_vec(), vec![0; 8]].contains(&header(&folder)[LOG_LENGTH].to_vec()) {
                assert!(child.try_wait().unwrap().is_none(), "{job} ended with nothing new saved");
                std::thread::sleep(Duration::from_millis(20));
            }
            signal(&child, name);
            assert_eq!(child.wait().unwrap().code(), status, "{job}");
        }
    };
    std::thread::scope(|scope| {
        ENDLESS.map(|job| scope.spawn(move || stop_twice(job))).map(|thread| thread.join().unwrap())
    });
}

#[test]
fn signals_in_the_middle_of_a_sweep_never_change_the_answer() {
    // A sweep cannot run far ahead of a reader that has stopped, so each signal arrives before its end.
    let (folder, mut saved) = (Folder::default(), 0);
    for (lines, name) in [(20, "INT"), (60, "KILL"), (250, "TERM")] {
        let mut child = folder.command(&saving(SWEEP)).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
        assert_eq!(output.by_ref().take(lines).count(), lines);
        signal(&child, name);
        output.count();
        assert_eq!(child.wait().unwrap().code(), Some(130).filter(|_| name != "KILL"));
        assert!(name == "KILL" || std::mem::replace(&mut saved, folder.read("state").len()) < saved);
    }
    assert_eq!(claims(&folder.run(&saving(SWEEP)).results()), claims(&run(SWEEP).results()));
}

#[test]
fn refusals_are_tried_again_and_answers_are_not() {
    let folder = Folder::default();
    let curves = "a:[1,1]\nb:[x^4+y^4+x*y+3*x+1]\nc:[2,3]\n";
    folder.write("curves", curves);
    let file = "zeta --curves curves -p 10007 --json --checkpoint other --memory";
    let [tight, wide] = ["12KiB", "1GiB"].map(|memory| folder.run(&format!("{file} {memory}")).results());
    assert_eq!(tight.iter().map(|line| line["error"].is_string()).collect::<Vec<_>>(), [false, true, false]);
    assert!(wide[1]["proved"] == true && [&wide[0], &wide[2]] == [&tight[0], &tight[2]]);
    assert_eq!(folder.run(&format!("{file} 12KiB")).results(), wide);

    let (folder, job) = (Folder::default(), saving(&format!("zeta {QUARTIC} --primes 100..110 --json")));
    folder.run(&format!("{job} --memory 4KiB")).expect(3, "refused");
    assert!(folder.run(&format!("{job} --memory 1GiB")).results().iter().all(|line| line["proved"] == true));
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
        (Folder::default(), |name: &str| std::fs::read(root().join("tests/stored/d8e96fa").join(name)).unwrap());
    folder.write("state", stored("sweep.checkpoint"));
    assert_eq!(claims(&folder.run(&saving(SHORT)).results()), claims(&run(SHORT).results()));
    // A result that was computed again would have been added to the file.
    assert_eq!(folder.read("state"), stored("sweep.checkpoint"));
    let rows = format!("zeta {QUARTIC} -p 100003 --json --threads 1 --algorithm linear");
    folder.write("state", stored("rows.checkpoint"));
    assert_eq!(claims(&folder.run(&saving(&rows)).results()), claims(&run(&rows).results()));
    for name in ["results.jsonl", "sweep.lpdata"] {
        folder.write(name, stored(name));
        folder.run(&format!("verify {name}")).expect(0, "confirmed");
    }
}
