//! Shards merge into what one run gives.

use arithzeta_tests::program::{Folder, claims, feed, root, run};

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
        "zeta x^5+2x^3*y^2-y^5+3x*y*z^3+y*z^4-5z^5 -p 211 --json --recurrence strip",
        "count x^4+y^3+x*y*z^2+z+1 -p 101 --json --algorithm enumerate",
        "zeta x+y+z+w+1/(x*y*z*w)+1 --ambient torus -p 1009 --json",
        "zeta w^2=x^6+y^6+z^6+x*y*z^4+2x^2*y^3*z --ambient weighted -p 3 --json",
        "zeta x^4+y^4+z^4+w^4+3x*y*z*w -p 211 --json --formula cartier",
    ] {
        let folder = sharded(job);
        let merged = folder.run("merge 3 1 2");
        assert!(!job.contains("strip") || merged.err.is_empty(), "{merged:?}");
        assert_eq!(claims(&merged.results()), claims(&run(job).results()), "{job}");
        let gap = folder.run("merge 3 1");
        assert!(
            gap.status == 2 && gap.out.is_empty() && (gap.err.contains("2/3") || gap.err.contains("p = 3")),
            "{job}: {gap:?}"
        );
    }
}

#[test]
fn a_merge_prints_what_a_direct_run_does_in_every_format() {
    let folder = Folder::default();
    folder.write("curves", "b:[1,1]\n[0,0,1,-1,0]\nb:[1,1]\na:[2,3]\n");
    let jobs = [
        "--curve [1,1] --primes ..100",
        "--curves curves --primes 8..40",
        "--curves curves -p 7",
        "--curve [1,1] -p 7",
    ];
    for job in jobs.map(|job| format!("arithzeta zeta {job} --threads 1")) {
        for format in ["text", "json", "gp", "sage", "magma", "lpdata"] {
            let direct = folder.shell(&format!("{job} --format {format}")).text();
            assert!(direct.contains("y^2 = x^3 + x + 1"), "{direct}");
            let mut sources = vec![format!("{job} --json")];
            sources.extend((format == "lpdata").then(|| format!("{job} --format lpdata")));
            if job.contains("--primes") {
                // The lines come last to first, so nothing can be taken from their order.
                sources.push(format!("({job} --shard 1/2; {job} --shard 2/2) | sed -n '1!G;h;$p'"));
                let tables = format!("({job} --shard 2/2 --format lpdata; {job} --shard 1/2 --format lpdata)");
                sources.extend((format == "lpdata").then_some(tables));
            }
            for source in sources {
                let merged = folder.shell(&format!("{source} | arithzeta merge - --format {format}")).text();
                assert_eq!(merged, direct, "{source} as {format}");
            }
        }
    }
}

#[test]
fn a_sweep_that_was_cut_short_is_merged_with_a_remark() {
    let job = "arithzeta zeta --curve [1,1] --primes ..100 --json | sed 4q | arithzeta merge - --format lpdata";
    let merged = Folder::default().shell(job).expect(0, "cover only F_p for 2 ≤ p < 8");
    assert!(merged.out.contains("genus 1 0 7\n"), "{}", merged.out);
}

#[test]
fn the_rows_of_one_prime_are_dealt_evenly() {
    let folder = sharded("zeta x^4+2x^3*y-y^4+3x*y*z^2+y*z^3-5z^4+x*z^3 -p 5003 --recurrence deformation");
    let lines = ["1", "2", "3"].map(|name| folder.read(name).iter().filter(|&&byte| byte == b'\n').count());
    assert!(lines.iter().all(|&count| count > 1 && count.abs_diff(lines[0]) <= 1), "{lines:?}");
}

#[test]
fn a_complete_intersection_and_a_threefold_with_nodes_merge_from_shards() {
    let jobs = [
        "zeta x^2+y^2+z^2+w^2+v^2+x*y+z*v x*w+2y^2+3z^2+4w^2+y*z+v*x -p 101 --formula cartier",
        "zeta x+y+1/(x*y)+z+w+1/(z*w)=6 --ambient torus -p 53",
    ];
    for job in jobs {
        let folder = sharded(job);
        assert!(["1", "2", "3"].iter().all(|name| folder.read(name).iter().filter(|&&byte| byte == b'\n').count() > 2));
        let merged = folder.run("merge 1 2 3 --json").results();
        assert_eq!(claims(&merged), claims(&run(&format!("{job} --json")).results()));
    }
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

#[test]
fn the_shards_of_different_questions_are_refused() {
    let shard = |job: &str, index| run(&format!("{job} --primes ..50 --shard {index}/2")).text();
    for (first, second) in [
        ("zeta y^2=x^5+x+3", "count y^2=x^5+x+3"),
        ("count y^2=x^5+x+3", "count y^2=x^5+x+3 -r 2"),
        ("zeta y^2=x^5+x+3 --assume-genus 1", "zeta y^2=x^5+x+3 --assume-degree 4"),
    ] {
        assert!(feed("merge -", shard(first, 1) + &shard(second, 2)).expect(2, "different questions").out.is_empty());
    }
}

#[test]
fn a_curve_that_every_shard_lacks_is_missed() {
    for format in ["json", "lpdata"] {
        let (folder, job) = (Folder::default(), format!("zeta --curves curves --primes ..20 --format {format}"));
        folder.write("curves", "one:[1,1]\ntwo:[2,1]\nthree:[3,1]\n");
        let shards: String = (1..=2).map(|index| folder.run(&format!("{job} --shard {index}/2")).text()).collect();
        let without = |label: &str| {
            let mut is_kept = true;
            let lines = shards.lines().filter(|line| {
                is_kept = if line.contains('[') { !line.contains(label) } else { is_kept };
                is_kept
            });
            feed("merge -", lines.map(|line| format!("{line}\n")).collect::<String>())
        };
        assert_eq!(without("none of them").text().lines().count(), folder.run(&job).text().lines().count());
        without("two").expect(2, "curve 2");
        without("three").expect(2, "after curve 2");
    }
}

#[test]
fn the_last_stage_of_a_merge_has_a_checkpoint() {
    let folder = sharded("zeta x^4+2x^3*y-y^4+3x*y*z^2+y*z^3-5z^4 -p 5003");
    let [first, second] = [(); 2].map(|()| folder.run("merge 1 2 3 --checkpoint state").expect(0, "lpoly"));
    assert!(first.out == second.out && first.err.is_empty() && folder.read("state").len() > 56, "{first:?}");
}

#[cfg(unix)]
#[test]
fn a_slurm_array_may_start_at_zero() {
    let (folder, script) = (Folder::default(), root().join("clusters/array.sbatch"));
    let task = |id: u32, rest: &str| {
        let variables = format!("SLURM_ARRAY_TASK_ID={id} SLURM_ARRAY_TASK_COUNT=3 SLURM_MEM_PER_NODE=400");
        folder.shell(&format!("{variables} bash '{}' zeta y^2=x^3+x+1 --primes ..50 {rest}", script.display())).text()
    };
    (0..3).for_each(|id| drop(task(id, if id == 1 { "--memory 1MiB" } else { "" })));
    assert_eq!(folder.shell("arithzeta merge shards/*.jsonl").results().len(), 15);
}

#[cfg(unix)]
#[test]
#[ignore = "needs GNU parallel"]
fn tool_parallel_passes_on_options_and_errors() {
    let (folder, script) = (Folder::default(), root().join("clusters/parallel.sh"));
    let through = |job: &str| folder.shell(&format!("rm -rf shards; bash '{}' 3 {job}", script.display()));
    let job = "zeta y^2=x^3+x+1 --primes ..50";
    assert_eq!(through(&format!("{job} --format gp --threads 2")).text(), run(&format!("{job} --format gp")).text());
    assert_eq!(through(&format!("{job} --json --memory 1MiB")).results().len(), 15);
    assert!(through("zeta y^^2 --primes ..50").err.contains("an exponent must be an integer"));
}
