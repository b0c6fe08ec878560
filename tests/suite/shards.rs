//! Shards merge into what one run gives.

use arithzeta_tests::program::{Folder, claims, run};

/// Runs three shards into the files 1, 2 and 3.
fn sharded(job: &str) -> Folder {
    let folder = Folder::default();
    (1..=3).for_each(|index| folder.write(&index.to_string(), run(&format!("{job} --shard {index}/3")).text()));
    folder
}

#[test]
fn shards_merge_in_any_order_and_a_gap_is_named() {
    for job in [
        "zeta y^2=x^5+x+3 --primes ..300 --json",
        "zeta x^4+2x^3*y-y^4+3x*y*z^2+y*z^3-5z^4 -p 5003 --json",
        "count x^3+y^3+z^3+w^3+x*y*z+y*z*w -p 211 --json --algorithm linear",
        "zeta y^2=x^5+x+3 -p 100003 --json --algorithm sqrt",
        "count x^4+y^3+x*y*z^2+z+1 -p 101 --json --algorithm enumerate",
    ] {
        let folder = sharded(job);
        assert_eq!(claims(&folder.run("merge 3 1 2").results()), claims(&run(job).results()), "{job}");
        let gap = folder.run("merge 3 1");
        assert!(
            gap.status == 2 && gap.out.is_empty() && (gap.err.contains("2/3") || gap.err.contains("p = 3")),
            "{job}: {gap:?}"
        );
    }
}

#[test]
fn the_rows_of_one_prime_are_dealt_evenly() {
    let folder = sharded("zeta x^4+2x^3*y-y^4+3x*y*z^2+y*z^3-5z^4+x*z^3 -p 5003");
    let lines = ["1", "2", "3"].map(|name| folder.read(name).iter().filter(|&&byte| byte == b'\n').count());
    assert!(lines.iter().all(|&count| count > 3 && count.abs_diff(lines[0]) <= 1), "{lines:?}");
}

#[test]
fn lpdata_merges_and_a_conflict_is_named() {
    let job = "zeta y^2+y=x^3-x^2 --primes ..100 --format lpdata";
    let (folder, whole) = (sharded(job), run(job).text());
    assert_eq!(folder.run("merge 2 3 1 2").text(), whole);
    folder.write("forged", whole.replace("13,-4", "13,4"));
    folder.run("merge 1 2 3 forged").expect(2, "p = 13");
}

#[test]
fn a_shard_that_was_cut_short_or_altered_is_refused() {
    let folder = sharded("zeta x^4+2x^3*y-y^4+3x*y*z^2+y*z^3-5z^4 -p 5003");
    let whole = String::from_utf8(folder.read("2")).unwrap();
    let without_first = whole.split_once('\n').unwrap().1;
    for damaged in [
        &whole[..whole.trim_end().rfind('\n').unwrap()],
        without_first,
        &whole.replacen("\"state\":\"", "\"state\":\"00", 1),
    ] {
        folder.write("2", damaged);
        assert!(folder.run("merge 1 2 3").expect(2, "").out.is_empty());
    }
}
