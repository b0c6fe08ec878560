//! The firmware, in QEMU, against the host.

use arithzeta_tests::program::{Outcome, claims, feed, root, run};
use arithzeta_tests::random::{Form, NAMES, for_seeds, pick, univariate};
use std::process::Command;

/// The stack that must be left at the high-water mark, and the whole of it.
const SPARE_STACK: u64 = 1024;
const STACK: u64 = 8448;

#[test]
#[ignore = "needs QEMU and a Cortex-M0 target, which firmware-example/run.sh sets up"]
fn the_firmware_answers_as_the_host_does() {
    // Each request, the same job for the host, and whether the firmware must answer it.
    let mut jobs = Vec::new();
    for_seeds(48, |rng| {
        let (degree, kind) = (rng.u32(3..=4), rng.u32(..8));
        let p = pick(rng, &[2, 3, 13, 17, 19, 101, 257, if degree == 3 && kind < 4 { 32749 } else { 1021 }]);
        let text = match kind {
            0..4 => Form::dense(rng, 3, degree).text(&NAMES),
            4 => format!("y^2={}", univariate(rng, 2 * degree - 1)),
            _ => Form::awkward(rng, 3, degree).text(&NAMES),
        };
        jobs.push(match kind {
            7 => (format!("count {p} 1 {text}\n"), format!("count {text} -p {p} --json"), false),
            _ => (format!("zeta {p} {text}\n"), format!("zeta {text} -p {p} --json"), kind < 4),
        });
    });
    let bad = format!("zeta 9 x\nzeta 7 x^^2\nzeta 7 {}x\n", "x+".repeat(300));
    let requests = jobs.iter().fold(bad, |all, job| all + &job.0);
    let mut replies =
        Outcome::of(&mut Command::new(root().join("firmware-example/run.sh")), requests.as_bytes()).results();
    assert_eq!(replies.len(), jobs.len() + 3);
    assert!(replies.drain(..3).all(|reply| reply["error"].is_string()));
    for (reply, (request, job, is_promised)) in replies.iter().zip(&jobs) {
        let host = run(job).results();
        if reply["error"].is_string() {
            let is_smooth = [1, 3].contains(&host[0]["genus"].as_u64().unwrap_or(0));
            assert!(
                !(*is_promised && is_smooth && host[0]["basis"].to_string().contains("smooth")),
                "{request}{reply}"
            );
            continue;
        }
        assert_eq!(claims(std::slice::from_ref(reply))[0][..4], claims(&host)[0][..4], "{request}");
        assert!(reply["stack_bytes"].as_u64().unwrap() <= STACK - SPARE_STACK, "{request}{reply}");
    }
    let answers: Vec<String> =
        replies.iter().filter(|reply| reply["error"].is_null()).map(|reply| format!("{reply}\n")).collect();
    assert!(3 * answers.len() > 2 * jobs.len(), "{} of {}", answers.len(), jobs.len());
    feed("verify -", answers.concat()).expect(0, &format!("{} confirmed", answers.len()));
}
